-- Backup power: how long the site lasts as an island. docs/backup-power.md has the rules.

create function util.longest_outage_h()
returns double precision
language sql immutable
return 72;

-- The hours that the critical load is served if the grid fails at the start of each step. An outage
-- that passes the end of the period goes on with its beginning.
--
-- Stepping through every outage would take the square of the time. Instead, `level` is the running
-- sum of what the cells would gain or lose with no limit of capacity. An outage ends at the first
-- of: the level has fallen by the charge at the start; it has fallen by the whole usable capacity
-- from any later step, since no more can be stored; a step needs more than the inverter's power.
create function util.hours_survived(result util.summary_step[], p params.parameter_set)
returns double precision[]
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    n integer := cardinality(result);
    step_h double precision := (result[1]).dt_h;
    last integer := n + ceil(util.longest_outage_h() / step_h);
    usable_mwh double precision := p.emax * (p.soc_max - p.soc_min);
    most_in_mwh double precision := p.c_rate_ch * p.emax * step_h;
    most_out_mwh double precision := p.c_rate_dis * p.emax * step_h + 1e-9;
    eta_in double precision := util.eta_ch(p);
    eta_out double precision := util.eta_dis(p);
    need double precision[];
    charge double precision[];
    level double precision[] := '{0}';
    lows integer[] := '{}';  -- the later steps that start at a new lowest level, the nearest last
    depth integer := 0;
    empty_at double precision;
    fails_at double precision := 'infinity';
    target double precision;
    low integer;
    high integer;
    hours double precision[] := array_fill(0, array[n]);
begin
    select
        array_agg(
            (e_load_mwh - e_aux_mwh) * p.critical_load_pct / 100 + e_aux_mwh - e_gen_mwh
            order by ts_utc
        ),
        p.emax * util.initial_share(p) || array_agg(soc_total_mwh order by ts_utc)
    into need, charge from unnest(result);
    for i in 1..last loop
        need[i] := need[(i - 1) % n + 1];
        level[i + 1] := level[i] + case
            when need[i] > 0 then -need[i] / eta_out else least(-need[i], most_in_mwh) * eta_in
        end;
    end loop;

    for i in reverse last..1 loop
        while depth > 0 and level[lows[depth]] >= level[i + 1] loop
            depth := depth - 1;
        end loop;
        depth := depth + 1;
        lows[depth] := i + 1;
        if need[i] > most_out_mwh then
            fails_at := i;
        end if;
        -- First for a full battery, which bounds every earlier outage too; then for the real one.
        foreach target in array array[
            level[i] - usable_mwh, level[i] - greatest(0, charge[i] - p.emax * p.soc_min)
        ] loop
            low := 0;
            high := depth;
            while low < high loop
                if level[lows[(low + high + 1) / 2]] < target - 1e-9 then
                    low := (low + high + 1) / 2;
                else
                    high := (low + high - 1) / 2;
                end if;
            end loop;
            empty_at := lows[low] - least(1, (target - level[lows[low]])
                / (level[lows[low] - 1] - level[lows[low]]));
            if target = level[i] - usable_mwh then
                fails_at := least(fails_at, empty_at);
            end if;
        end loop;
        if i <= n then
            hours[i] := least(util.longest_outage_h(), (least(fails_at, empty_at) - i) * step_h);
        end if;
    end loop;
    return hours;
end $$;

-- One row is the outages that begin in a local month and hour. A null month or hour is all.
create type util.outages as (
    month_number integer,
    local_hour integer,
    outages integer,
    shortest_h double precision,
    median_h double precision,
    survived_1h_pct double precision,
    survived_2h_pct double precision,
    survived_4h_pct double precision,
    survived_8h_pct double precision,
    survived_24h_pct double precision
);

-- Null unless a critical load is given and there is a battery to form the island.
create function util.outages_of(result util.summary_step[], p params.parameter_set)
returns util.outages[]
language plpgsql stable set jit = off set work_mem = '128MB' as $$
declare
    lasts double precision[];
begin
    if p.critical_load_pct is null or p.emax = 0 then
        return null;
    end if;
    lasts := util.hours_survived(result, p);
    return array(
        select (
            month, local_hour, count(*), min(h), percentile_disc(0.5) within group (order by h desc),
            100 * avg((h >= 1)::integer), 100 * avg((h >= 2)::integer), 100 * avg((h >= 4)::integer),
            100 * avg((h >= 8)::integer), 100 * avg((h >= 24)::integer)
        )::util.outages
        from (
            select date_part('month', s.ts_local) as month, s.local_hour,
                round(lasts[s.ordinality]::numeric, 6)::double precision as h
            from unnest(result) with ordinality as s
        ) as starts
        group by cube (month, local_hour)
    );
end $$;

-- How much higher a year's bill is than with no charge held for backup. A planned strategy needs
-- its schedule for that case.
create function util.backup_cost_pln(
    steps util.base_step[], p params.parameter_set, bill util.bill_row[],
    without_backup_flow_mwh double precision[]
)
returns double precision
language plpgsql stable as $$
begin
    if p.backup_reserve_fraction = 0 then
        return 0;
    end if;
    p.backup_reserve_fraction := 0;
    return (util.battery_year_of(
        util.replay(steps, p, without_backup_flow_mwh), p, util.cost_pln(bill, p, 'with_battery')
    )).savings_pln;
end $$;

create function util.backup_verdict(figures jsonb)
returns jsonb
language sql immutable
return util.joined(
    case when figures ->> 'median_h' is not null then util.message(
        'backup_lasts',
        'With a critical load of {critical_load_pct}%, the site survives {survived_1h_pct:.0f}% of '
        'outages of 1 hour, {survived_4h_pct:.0f}% of those of 4 hours and {survived_24h_pct:.0f}% '
        'of those of 24 hours. It lasts at least {median_h:.1f} h in half of them, and '
        '{shortest_h:.1f} h at worst.',
        -- Rounded down, so that 100% means all.
        (
            select jsonb_object_agg(key, case
                when key = 'critical_load_pct' then value::numeric
                else trunc(value::numeric, (key like '%\_h')::integer)
            end)
            from jsonb_each(figures)
            where key ~ '^(critical|survived|median|shortest)'
        )
    ) end,
    case when (figures -> 'held_kwh')::numeric > 0 then util.message(
        'backup_costs',
        'Holding {held_kwh:,.1f} kWh for backup costs {annual_cost_pln:,.0f} PLN a year in lost '
        'savings.',
        jsonb_build_object(
            'held_kwh', figures -> 'held_kwh', 'annual_cost_pln', figures -> 'annual_cost_pln'
        )
    ) end
);

-- The column output.run.backup. Null where there is nothing to say.
create function util.backup_figures(
    steps util.base_step[], p params.parameter_set, bill util.bill_row[], outages util.outages[],
    without_backup_flow_mwh double precision[]
)
returns jsonb
language plpgsql stable as $$
declare
    figures jsonb;
begin
    if p.emax = 0 or (outages is null and p.backup_reserve_fraction = 0) then
        return null;
    end if;
    select
        coalesce(
            jsonb_agg(o) filter (where month_number is null and local_hour is null) -> 0,
            to_jsonb(jsonb_populate_record(null::util.outages, '{}'))
        ) - '{month_number, local_hour}'::text[]
        || jsonb_build_object(
            'by_month', jsonb_agg(to_jsonb(o) - 'local_hour' order by month_number)
            filter (where month_number is not null and local_hour is null),
            'by_hour', jsonb_agg(to_jsonb(o) - 'month_number' order by local_hour)
            filter (where month_number is null and local_hour is not null)
        )
    into figures from unnest(outages) as o;
    figures := figures || jsonb_build_object(
        'critical_load_pct', p.critical_load_pct,
        'held_kwh', 1000 * p.emax * (p.soc_max - p.soc_min) * p.backup_reserve_fraction,
        'annual_cost_pln', util.backup_cost_pln(steps, p, bill, without_backup_flow_mwh)
    );
    return figures || util.verdict_keys(util.backup_verdict(figures));
end $$;
