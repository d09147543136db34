-- Whether a run can take its prices from a series: it reaches both ends and has no long gap.
create function util.has_prices(name text, period tstzrange, max_gap_h double precision)
returns boolean
language sql stable
return util.covers(util.span(('', name)), period) is true and not exists (
    select from util.gaps(('', name), period)
    where util.minutes(upper(gap) - lower(gap)) > max_gap_h * 60
);

-- A sentence that names the stored series of energy prices that cover a period, or null.
create function util.covering_prices_text(period tstzrange, max_gap_h double precision)
returns text
language plpgsql stable as $$
begin
    return (
        select format(
            'To cover the whole run, price_series can also be: %s.',
            string_agg(series, ', ' order by series)
        )
        from (select distinct series from input.ceny_godzinowe offset 0) as stored
        where not util.is_reserve_series(series) and util.has_prices(series, period, max_gap_h)
        having count(*) > 0
    );
end $$;

-- Prices are never taken from another year or another series, and never held for more than a day.
create function util.prices_on_axis(name text, axis util.time_axis, max_gap_h double precision)
returns util.lined_up
language plpgsql stable as $$
declare
    series util.series := ('', name);
    stored tstzrange := util.span(series);
    hole tstzrange;
    facts text[];
begin
    if util.covers(stored, axis.period) then
        return util.line_up(series, axis.period, axis.step_minutes, max_gap_h);
    end if;
    select gap into hole from util.gaps(series, stored)
    where upper(gap) - lower(gap) > interval '24 hours'
    order by upper(gap) - lower(gap) desc limit 1;
    facts := array[
        util.local_text(lower(axis.period)), util.local_text(upper(axis.period)), name,
        util.local_text(lower(stored)), util.local_text(upper(stored)),
        util.local_text(lower(hole)), util.local_text(upper(hole))
    ];
    perform util.refuse('%s', concat_ws(
        ' ',
        case
            when stored is null then format(
                'The run covers %s to %s, but the price series "%s" has no prices.', variadic facts
            )
            when hole is null then format(
                'The run covers %s to %s, but the price series "%s" has only %s to %s.',
                variadic facts
            )
            else format(
                'The run covers %s to %s, but the price series "%s" has only %s to %s, with none '
                'from %s to %s.', variadic facts
            )
        end,
        util.covering_prices_text(axis.period, max_gap_h),
        format(
            'Get the rest with "energia prices fetch" or "energia import prices FILE", or fit the '
            'run to the prices with period_start, period_end or profile_year.'
        )
    ));
    return null;
end $$;
