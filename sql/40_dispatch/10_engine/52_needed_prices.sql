-- Which market prices a simulation cannot do without.

-- One row is a price series that is needed, with the reason as a message.
create function util.needed_prices(p params.parameter_set, generates boolean)
returns table (series text, why jsonb)
language sql immutable
begin atomic
    select p.price_series, null::jsonb as why
    where util.buys_at_market(p)
    union all
    select
        coalesce(util.export_series(p), p.price_series) as series,
        case
            when generates then util.message(
                'surplus_needs_prices',
                'The prices are needed because surplus generation is sold at them. If the site may '
                'not export, set pcc_export_mw=0; if export has a fixed price, set '
                'export_contract=fixed and export_price_pln_mwh.'
            )
            when not util.buys_at_market(p) then util.message(
                'battery_export_needs_prices',
                'The prices are needed because the battery may sell at them. If it may not, set '
                'allow_battery_export=false.'
            )
        end as why
    where
        p.export_contract <> 'fixed' and (
            util.buys_at_market(p) or p.pcc_export_mw is distinct from 0
            and (generates or (p.emax > 0 and p.allow_battery_export))
        )
    union all
    select
        p.price_series,
        util.message(
            'strategy_needs_prices',
            'The prices are needed because the strategy price follows them.'
        ) as why
    where p.strategy = 'price' and p.emax > 0;
end;

-- Refuses a period that lacks prices which are needed, and says why they are.
create function util.require_prices(period tstzrange, p params.parameter_set, generates boolean)
returns void
language plpgsql stable as $$
declare
    needed record;
begin
    select * into needed from util.needed_prices(p, generates)
    where not util.has_prices(series, period, p.max_gap_h);
    if found then
        perform util.refuse(util.joined(case
            when needed.series = p.price_series
                then util.prices_lacking(needed.series, period, p.max_gap_h)
            else util.export_prices_lacking(p, period)
        end, needed.why), 'prices');
    end if;
end $$;

-- The same for stage 00, before it is simulated.
create function util.require_prices(steps util.base_step[], p params.parameter_set)
returns void
language plpgsql stable as $$
declare
    last util.base_step := steps[cardinality(steps)];
begin
    if last.ts_utc is not null and last.price_tge_pln + last.export_price_pln_mwh is null then
        perform util.require_prices(
            tstzrange((steps[1]).ts_utc, last.ts_utc + last.dt_h * interval '1 hour'), p,
            exists (select from unnest(steps) where e_gen_mwh > 0)
        );
    end if;
end $$;
