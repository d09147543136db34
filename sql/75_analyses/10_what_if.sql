-- Stage 00 for a what-if.

-- Returns the names of the parameters that go into stage 00, or into the bill without a battery
-- whatever the connection and the contracted power.
create function util.base_parameters()
returns text[]
language sql stable
return array(
    select name from params.parameter
    where
        form in ('form_data', 'form_tariff', 'form_contract')
        or (form = 'form_zmienne' and name not in ('emax', 'procent_arbitrazu'))
);

-- Returns the contract with every price of energy, bought or sold, multiplied by a factor.
-- Fees, excise and the strategies' thresholds stay as they are.
create function util.repriced(p params.parameter_set, factor double precision)
returns params.parameter_set
language plpgsql immutable as $$
begin
    if factor = 1 then
        return p;
    end if;
    p.margin_pln_mwh := p.margin_pln_mwh * factor;
    p.fixed_price_pln_mwh := p.fixed_price_pln_mwh * factor;
    p.zone_prices_pln_mwh := array(select price * factor from unnest(p.zone_prices_pln_mwh) as price);
    p.export_margin_pln_mwh := p.export_margin_pln_mwh * factor;
    p.export_price_pln_mwh := p.export_price_pln_mwh * factor;
    p.export_floor_pln_mwh := p.export_floor_pln_mwh * factor;
    return p;
end $$;

-- Returns stage 00 with the same change. `p` is the contract before it.
create function util.repriced(
    steps util.base_step[], p params.parameter_set, factor double precision
)
returns util.base_step[]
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
    return scaled;
end $$;

-- Returns stage 00 with each market price moved towards the mean of its local day: a factor of 0.5
-- halves the daily spreads. A price that the contract fixes stays as it is.
create function util.with_spreads(
    site text, steps util.base_step[], p params.parameter_set, factor double precision
)
returns util.base_step[]
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    net_billing_factor double precision := (util.rates(p)).net_billing_factor;
    export_series double precision[] := (util.export_prices_on_axis(p, util.time_axis(site, p))).value;
    spot double precision[];
    export_spot double precision[];
    step util.base_step;
    narrowed util.base_step[] := '{}';
begin
    select
        array_agg(d.bought_mean + factor * (d.bought - d.bought_mean) order by d.step_no),
        array_agg(d.sold_mean + factor * (d.sold - d.sold_mean) order by d.step_no)
    into spot, export_spot
    from (
        select s.*, avg(s.bought) over by_day as bought_mean, avg(s.sold) over by_day as sold_mean
        from (
            select step_no, local_date, price_tge_pln as bought,
                coalesce(
                    export_series[step_no], case when util.export_series(p) is null then price_tge_pln end
                ) as sold
            from unnest(steps)
        ) as s
        window by_day as (partition by s.local_date)
    ) as d;
    foreach step in array steps loop
        if p.contract = 'spot' then
            step.import_price_pln_mwh := step.import_price_pln_mwh
                + util.energy_price_pln_mwh(p, spot[step.step_no], null)
                - util.energy_price_pln_mwh(p, step.price_tge_pln, null);
        end if;
        step.price_tge_pln := spot[step.step_no];
        step.export_price_pln_mwh :=
            util.export_price_pln_mwh(p, export_spot[step.step_no], net_billing_factor);
        narrowed := narrowed || step;
    end loop;
    return narrowed;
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
        perform util.refuse(
            'outside_calendar', 'The series must lie within the calendar, which covers 1990 to 2060.'
        );
    elsif util.export_series(p) is not null then
        perform util.refuse(
            'arrays_have_one_price',
            'Series given as arrays have one price: set export_price_series={series}.',
            'export_price_series', p.price_series
        );
    end if;
    return array(
        select s from util.base_steps(axis, p, load, generation, null, null, price) as s
    );
end $$;

-- Returns the highest power worth trying and the 75th percentile of the surplus, in kW.
create function util.site_powers(steps util.base_step[])
returns jsonb
language sql stable
begin atomic
    select jsonb_build_object(
        'peak_kw', 1000 * max(abs(e_delta_mwh) / dt_h),
        'generation_mwh', sum(e_gen_mwh),
        'surplus_p75_kw',
        1000 * percentile_cont(0.75) within group (order by e_surplus_mwh / dt_h)
        filter (where e_surplus_mwh > 1e-12)
    )
    from unnest(steps);
end;
