-- Parameters changed for a what-if on a stage 00 that is already made. Those that went into stage
-- 00 are refused: the steps would not follow them, and the result would be quietly wrong.
create function util.what_if(p params.parameter_set, changes jsonb)
returns params.parameter_set
language plpgsql stable as $$
declare
    changed params.parameter_set := params.with_changes(p, changes);
    fixed text := (
        select string_agg(name, ', ')
        from params.parameter, to_jsonb(p) as was, to_jsonb(changed) as becomes
        where was -> name <> becomes -> name and (
            form in ('form_data', 'form_tariff', 'form_contract')
            or (form = 'form_zmienne' and name not in ('emax', 'procent_arbitrazu'))
        )
    );
begin
    if fixed is not null then
        perform util.refuse('%s cannot change within one analysis: set it beforehand.', fixed);
    end if;
    return changed;
end $$;

-- Stage 00 and the contract with every price of energy, bought or sold, multiplied by a factor.
-- Fees, excise and the strategies' thresholds stay as they are.
create function util.repriced(
    inout steps util.base_step[], inout p params.parameter_set, factor double precision
)
language plpgsql stable as $$
declare
    zones integer[];
    step util.base_step;
    scaled util.base_step[] := '{}';
begin
    if p.contract = 'zones' then
        zones := array(select t.zone from util.tariff_steps(steps, p) as t order by t.step_no);
    end if;
    foreach step in array steps loop
        step.import_price_pln_mwh := step.import_price_pln_mwh
            + (factor - 1) * util.energy_price_pln_mwh(p, step.price_tge_pln, zones[step.step_no]);
        step.export_price_pln_mwh := step.export_price_pln_mwh * factor;
        step.price_tge_pln := step.price_tge_pln * factor;
        scaled := scaled || step;
    end loop;
    steps := scaled;
    p.margin_pln_mwh := p.margin_pln_mwh * factor;
    p.fixed_price_pln_mwh := p.fixed_price_pln_mwh * factor;
    p.zone_prices_pln_mwh := array(select price * factor from unnest(p.zone_prices_pln_mwh) as price);
    p.export_margin_pln_mwh := p.export_margin_pln_mwh * factor;
    p.export_price_pln_mwh := p.export_price_pln_mwh * factor;
    p.export_floor_pln_mwh := p.export_floor_pln_mwh * factor;
end $$;

-- Stage 00 from series without gaps that share one step. The generation is taken as pv_pp.
create function util.array_base(
    start_utc timestamptz, step_minutes integer, p params.parameter_set,
    load_mw double precision[], generation_mw double precision[], price_pln_mwh double precision[]
)
returns util.base_step[]
language plpgsql stable
set plan_cache_mode = force_custom_plan set jit = off set work_mem = '128MB' as $$
declare
    unfilled boolean[] := array_fill(false, array[cardinality(load_mw)]);
    axis util.time_axis := (
        tstzrange(start_utc, start_utc + make_interval(mins => step_minutes * cardinality(load_mw))),
        step_minutes, 0
    );
    load util.lined_up := (load_mw, unfilled);
    generation util.lined_up := (generation_mw, unfilled);
    price util.lined_up := (price_pln_mwh, unfilled);
begin
    if not axis.period <@ tstzrange('1990-01-01 00:00+01', '2061-01-01 00:00+01') then
        perform util.refuse('The series must lie within the calendar, which covers 1990 to 2060.');
    elsif util.export_series(p) is not null then
        perform util.refuse(
            'Series given as arrays have one price: set export_price_series=%s.', p.price_series
        );
    end if;
    return array(
        select s from util.base_steps(axis, p, load, generation, null, null, price) as s
    );
end $$;
