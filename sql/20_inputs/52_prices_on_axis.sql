-- Whether a run can take its prices from a series: it reaches both ends and has no long gap.
create function util.has_prices(name text, period tstzrange, max_gap_h double precision)
returns boolean
language sql stable
return util.covers(util.span(('', name)), period) is true and not exists (
    select from util.gaps(('', name), period)
    where util.minutes(upper(gap) - lower(gap)) > max_gap_h * 60
);

-- A message that names the stored series of energy prices that cover a period, or null. It is
-- for a refusal, which ends the reading of a snapshot: that holds only the series in use.
create function util.covering_prices(period tstzrange, max_gap_h double precision)
returns jsonb
language plpgsql stable as $$
begin
    perform set_config('energia.snapshot', '', true);
    return (
        select util.message(
            'covering_prices', 'To cover the whole run, price_series can also be: {series}.',
            jsonb_build_object('series', array_agg(series order by series))
        )
        from (select distinct series from input.ceny_godzinowe offset 0) as stored
        where not util.is_reserve_series(series) and util.has_prices(series, period, max_gap_h)
        having count(*) > 0
    );
end $$;

-- Returns the message that a price series does not cover a period. Like util.covering_prices, it is
-- for a refusal.
create function util.prices_lacking(name text, period tstzrange, max_gap_h double precision)
returns jsonb
language plpgsql stable as $$
declare
    series util.series := ('', name);
    stored tstzrange := util.span(series);
    hole tstzrange;
    facts jsonb;
begin
    select gap into hole from util.gaps(series, stored)
    where upper(gap) - lower(gap) > interval '1 hour' * least(24, max_gap_h)
    order by upper(gap) - lower(gap) desc limit 1;
    facts := jsonb_build_object(
        'start', util.local_text(lower(period)), 'end', util.local_text(upper(period)),
        'first', util.local_text(lower(stored)), 'last', util.local_text(upper(stored)),
        'gap_start', util.local_text(lower(hole)), 'gap_end', util.local_text(upper(hole)),
        'series', name
    );
    return util.joined(util.joined(
        case
            when stored is null then util.message(
                'no_prices',
                'The run covers {start} to {end}, but the price series "{series}" has no prices.', facts
            )
            when hole is null then util.message(
                'prices_too_short', 'The run covers {start} to {end}, but the price series "{series}" '
                'has only {first} to {last}.', facts
            )
            else util.message(
                'prices_with_gap', 'The run covers {start} to {end}, but the price series "{series}" '
                'has only {first} to {last}, with none from {gap_start} to {gap_end}.', facts
            )
        end,
        util.covering_prices(period, max_gap_h)
    ), util.message(
        'fit_to_prices',
        'Add the rest, or fit the run to the prices with period_start, period_end or profile_year.'
    ));
end $$;

-- Prices are never taken from another year or another series, and never held for more than a day.
create function util.prices_on_axis(name text, axis util.time_axis, max_gap_h double precision)
returns util.lined_up
language plpgsql stable as $$
begin
    if util.covers(util.span(('', name)), axis.period) is not true then
        perform util.refuse(util.prices_lacking(name, axis.period, max_gap_h), 'prices');
    end if;
    return util.line_up(('', name), axis.period, axis.step_minutes, max_gap_h);
end $$;
