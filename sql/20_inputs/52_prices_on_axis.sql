-- Prices are never taken from another year or another series, and never held for more than a day.
create function util.prices_on_axis(name text, axis util.time_axis, max_gap_h double precision)
returns util.lined_up
language plpgsql stable as $$
declare
    series util.series := ('', name);
    stored tstzrange := util.span(series);
begin
    if util.covers(stored, axis.period) is not true then
        perform util.refuse(
            'The run covers %s to %s, but %s has %s.%s Get the rest with "energia prices fetch" or '
            '"energia import prices FILE", or fit the run to the prices with period_start, '
            'period_end or profile_year.',
            util.local_text(lower(axis.period)), util.local_text(upper(axis.period)),
            util.series_text(series),
            coalesce('only ' || util.local_text(lower(stored)) || ' to '
                     || util.local_text(upper(stored)), 'no prices')
            || coalesce((
                select ', with none ' || util.stretch_text(gap)
                from util.gaps(series, stored) where upper(gap) - lower(gap) > interval '24 hours'
                order by upper(gap) - lower(gap) desc limit 1
            ), ''),
            (select ' price_series can also be: ' || string_agg(distinct c.series, ', ') || '.'
             from input.ceny_godzinowe as c where c.series <> name)
        );
    end if;
    return util.line_up(series, axis.period, axis.step_minutes, max_gap_h);
end $$;
