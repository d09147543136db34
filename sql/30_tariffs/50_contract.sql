-- What the seller charges for an imported MWh.
create function util.energy_price_pln_mwh(
    p params.parameter_set, spot_pln_mwh double precision, zone integer
)
returns double precision
language sql immutable
return case p.contract
    when 'spot' then spot_pln_mwh * p.spot_factor + p.margin_pln_mwh
    when 'fixed' then p.fixed_price_pln_mwh
    else (p.zone_prices_pln_mwh)[zone]
end;

-- What an exported MWh earns; under net-billing, what it adds to the deposit (OZE act, art. 4c).
-- It is null where it follows a market price that is not known.
create function util.export_price_pln_mwh(
    p params.parameter_set, spot_pln_mwh double precision, net_billing_factor double precision
)
returns double precision
language sql immutable
return case
    when p.export_contract = 'fixed' then p.export_price_pln_mwh
    when spot_pln_mwh is null then null
    when p.export_contract = 'spot'
        then
            greatest(
                spot_pln_mwh * p.export_factor - p.export_margin_pln_mwh, p.export_floor_pln_mwh
            )
    else greatest(0, spot_pln_mwh) * net_billing_factor
end;

-- The series that export follows, where that is not price_series; otherwise null.
create function util.export_series(p params.parameter_set)
returns text
language sql immutable
return nullif(
    case p.export_contract
        when 'spot' then p.export_price_series
        when 'net_billing' then coalesce(p.export_price_series, 'rce')
    end,
    p.price_series
);

-- Returns whether the price of import follows price_series.
create function util.buys_at_market(p params.parameter_set)
returns boolean
language sql immutable
return p.contract not in ('fixed', 'zones');

-- Returns whether stage 00 reads a price series. Where the contract sets the price of import, it
-- does without one that does not cover the period. util.require_prices then guards what needs it.
create function util.reads_prices(name text, p params.parameter_set, period tstzrange)
returns boolean
language plpgsql stable as $$
begin
    return util.buys_at_market(p) or util.has_prices(name, period, p.max_gap_h);
end $$;

-- Net-billing counts a negative price as zero in each quarter, so the floor comes before the mean.
create function util.floored_prices_on_axis(
    name text, axis util.time_axis, max_gap_h double precision
)
returns util.lined_up
language plpgsql stable as $$
declare
    quarters integer := axis.step_minutes / 15;
    prices util.lined_up;
begin
    axis.step_minutes := 15;
    prices := util.prices_on_axis(name, axis, max_gap_h);
    select array_agg(value order by step), array_agg(is_filled order by step) into prices
    from (
        select (quarter - 1) / quarters as step, avg(greatest(0, value)) as value,
            bool_or(is_filled) as is_filled
        from unnest(prices.value, prices.is_filled) with ordinality as q (value, is_filled, quarter)
        group by step
    ) as averaged;
    return prices;
end $$;

-- Returns the message that util.export_series does not cover a period.
create function util.export_prices_lacking(p params.parameter_set, period tstzrange)
returns jsonb
language sql stable
return util.message(
    'export_prices_too_short',
    'Export is paid by the price series "{series}", which does not cover {start} to '
    '{end}. Add those prices, or set export_price_series={price_series}.',
    jsonb_build_object(
        'series', util.export_series(p), 'start', util.local_text(lower(period)),
        'end', util.local_text(upper(period)), 'price_series', p.price_series
    )
);

-- The prices that export follows; null where they are those of price_series on this axis, or are
-- not read.
create function util.export_prices_on_axis(p params.parameter_set, axis util.time_axis)
returns util.lined_up
language plpgsql stable as $$
declare
    name text := util.export_series(p);
begin
    if not util.reads_prices(coalesce(name, p.price_series), p, axis.period) then
        return null;
    elsif name is not null and util.covers(util.span(('', name)), axis.period) is not true then
        perform util.refuse(util.export_prices_lacking(p, axis.period), 'prices');
    elsif p.export_contract = 'net_billing' and axis.step_minutes > 15 then
        return util.floored_prices_on_axis(coalesce(name, p.price_series), axis, p.max_gap_h);
    elsif name is not null then
        return util.prices_on_axis(name, axis, p.max_gap_h);
    end if;
    return null;
end $$;
