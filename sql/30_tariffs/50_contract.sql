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

-- What an exported MWh earns; under net-billing, what it adds to the deposit.
create function util.export_price_pln_mwh(
    p params.parameter_set, spot_pln_mwh double precision, net_billing_factor double precision
)
returns double precision
language sql immutable
return case p.export_contract
    when 'spot'
        then
            greatest(
                spot_pln_mwh * p.export_factor - p.export_margin_pln_mwh, p.export_floor_pln_mwh
            )
    when 'fixed' then p.export_price_pln_mwh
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

create function util.export_prices_on_axis(p params.parameter_set, axis util.time_axis)
returns util.lined_up
language plpgsql stable as $$
declare
    name text := util.export_series(p);
begin
    if name is null then
        return null;
    elsif util.covers(util.span(('', name)), axis.period) is not true then
        perform util.refuse(
            'Export is paid by the price series "%s", which does not cover %s to %s. Get it with '
            '"energia prices fetch" or "energia import prices FILE", or set '
            'export_price_series=%s.', name, util.local_text(lower(axis.period)),
            util.local_text(upper(axis.period)), p.price_series
        );
    end if;
    return util.prices_on_axis(name, axis, p.max_gap_h);
end $$;
