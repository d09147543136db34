-- The prices of balancing reserves are stored beside those of energy, but in PLN/MW/h.
create function util.is_reserve_series(name text)
returns boolean
language sql immutable
return name in ('fcr_up', 'fcr_down', 'afrr_up', 'afrr_down', 'mfrr_up', 'mfrr_down');

-- The stored reserve prices that a run with these parameters reads.
create function util.reserve_series(p params.parameter_set)
returns text[]
language sql immutable
return case
    when p.reserve_mw > 0 and p.emax > 0 and p.reserve_price_pln_mw_h is null
        then array[p.reserve_product || '_up', p.reserve_product || '_down']
end;

create function util.rule_energy_prices(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'series_of_reserves',
        '{name} cannot be "{series}": that series holds prices of balancing reserves, not of '
        'energy.', chosen.parameter, chosen.parameter, chosen.series
    )
    from (
        values ('price_series', p.price_series), ('export_price_series', p.export_price_series)
    ) as chosen (parameter, series)
    where util.is_reserve_series(chosen.series);
end;

create function util.refuse_negative_reserve_price()
returns trigger
language plpgsql as $$
begin
    perform util.refuse(
        'negative_reserve_price',
        'A reserve price cannot be negative, but {series} is {price} from {time}.',
        null, new.series, new.price_pln_mwh::text, util.local_text(new.ts_utc)
    );
    return null;
end $$;

create trigger refuse_negative_reserve_price before insert or update on input.ceny_godzinowe
for each row when (new.price_pln_mwh < 0 and util.is_reserve_series(new.series))
execute function util.refuse_negative_reserve_price();
