-- New PV is made of parts, such as roofs. Each has a stored profile, room and a price, and
-- new_pv_mw fills them in order. With no new_pv_profiles there is one part, without a name, which
-- follows the installed PV.

-- Returns the name of the stored series that holds a part's profile.
create function util.new_pv_series(name text)
returns text
language sql immutable
return 'new_pv:' || name;

-- Returns the price of a part that has none of its own. 2,700 is an assumption, which
-- util.warn_new_pv points out.
create function util.default_pv_price_pln_kwp(p params.parameter_set)
returns double precision
language sql immutable
return coalesce(p.capex_new_pv_per_kwp, nullif(p.capex_pv_per_kwp, 0), 2700);

-- One row is a part. size_mw is its share of new_pv_mw, and room_mw is infinite if it has no limit.
create function util.new_pv_sizes(p params.parameter_set)
returns table (
    place integer, name text, room_mw double precision, price_pln_kwp double precision,
    has_own_price boolean, size_mw double precision
)
language sql immutable rows 1
begin atomic
    with parts as (
        select
            listed.place::integer as place,
            trim(listed.name) as name,
            coalesce(p.new_pv_room_kwp[listed.place] / 1000, 'infinity') as room_mw,
            nullif(p.new_pv_prices_pln_kwp[listed.place], 0) as own_pln_kwp
        from unnest(coalesce(string_to_array(p.new_pv_profiles, ','), '{null}'))
            with ordinality as listed (name, place)
    )

    select
        place,
        name,
        room_mw,
        coalesce(own_pln_kwp, util.default_pv_price_pln_kwp(p)) as price_pln_kwp,
        own_pln_kwp is not null as has_own_price,
        least(room_mw, greatest(0, p.new_pv_mw - coalesce(sum(room_mw) over earlier, 0))) as size_mw
    from parts
    window earlier as (order by place rows between unbounded preceding and 1 preceding);
end;

-- Returns the mean price of new_pv_mw over the parts that it fills. With no new PV, it is the price
-- of the first kWp.
create function util.new_pv_price_pln_kwp(p params.parameter_set)
returns double precision
language plpgsql immutable as $$
begin
    if coalesce(cardinality(p.new_pv_prices_pln_kwp), 0) = 0 then
        return util.default_pv_price_pln_kwp(p);
    end if;
    return (
        select coalesce(
            sum(size_mw * price_pln_kwp) / nullif(sum(size_mw), 0),
            (array_agg(price_pln_kwp order by room_mw = 0, place))[1]
        )
        from util.new_pv_sizes(p)
    );
end $$;

-- Returns the installed profile that a part without a name follows: pv_pp, or else pv_wz. It is
-- null if neither generates at this site.
create function util.installed_pv_profile(of_site text)
returns text
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
declare
    profile text;
begin
    foreach profile in array array['pv_pp', 'pv_wz'] loop
        perform from util.series_step as s
        where s.site = of_site and s.name = profile and s.value > 0 limit 1;
        if found then
            return profile;
        end if;
    end loop;
    return null;
end $$;

-- Returns whether the site has a profile for every part.
create function util.has_new_pv_profile(site text, p params.parameter_set)
returns boolean
language sql stable
return case
    when p.new_pv_profiles is null then util.installed_pv_profile(site) is not null
    else (
        select bool_and(util.span((site, util.new_pv_series(part.name))) is not null)
        from util.new_pv_sizes(p) as part
    )
end;

-- Returns the MW of new PV that follow an installed profile.
create function util.new_pv_on(site text, profile text, p params.parameter_set)
returns double precision
language sql stable
return case
    when p.new_pv_mw = 0 or p.new_pv_profiles is not null then 0
    when util.installed_pv_profile(site) = profile then p.new_pv_mw
    else 0
end;

-- One row is a part, in order, with its output on the axis for each MW. Refuses a part that has
-- no stored profile.
create function util.new_pv_parts(site text, p params.parameter_set, axis util.time_axis)
returns table (
    place integer, name text, room_mw double precision, price_pln_kwp double precision,
    size_mw double precision, mw_per_mw double precision[], is_filled boolean[]
)
language plpgsql stable rows 1 as $$
begin
    for place, name, room_mw, price_pln_kwp, size_mw in
        select s.place, s.name, s.room_mw, s.price_pln_kwp, s.size_mw
        from util.new_pv_sizes(p) as s order by s.place
    loop
        select g.value, g.is_filled into mw_per_mw, is_filled
        from util.generation_on_axis(
            (site, coalesce(util.new_pv_series(name), util.installed_pv_profile(site))),
            1, axis, p.max_gap_h
        ) as g;
        if mw_per_mw is null and name is null then
            perform util.refuse(util.message(
                'no_pv_profile',
                'new_pv_mw is {size_mw}, but site "{site}" has no PV profile for new PV to follow.',
                jsonb_build_object('size_mw', p.new_pv_mw::text, 'site', site)
            ), 'pv_profile');
        elsif mw_per_mw is null then
            perform util.refuse(util.message(
                'unknown_pv_profile',
                'new_pv_profiles names "{name}", but site "{site}" has no such profile of new PV.',
                jsonb_build_object('name', name, 'site', site)
            ), 'new_pv_profiles');
        end if;
        return next;
    end loop;
end $$;

-- Returns the output of each MW of new_pv_mw: the parts' profiles, weighted by their sizes.
create function util.new_pv_on_axis(site text, p params.parameter_set, axis util.time_axis)
returns util.lined_up
language sql stable
begin atomic
    with steps as (
        select
            step.i,
            sum(step.value * (part.size_mw / p.new_pv_mw) order by part.place) as value,
            bool_or(step.is_filled) as is_filled
        from util.new_pv_parts(site, p, axis) as part
        cross join lateral unnest(part.mw_per_mw, part.is_filled)
            with ordinality as step (value, is_filled, i)
        where part.size_mw > 0
        group by step.i
    )

    select
        array_agg(value order by i) as value,
        array_agg(is_filled order by i) as is_filled
    from steps;
end;

-- Refuses new PV that has no room, and lists of room or prices that are longer than the parts.
create function util.require_room_for_new_pv(p params.parameter_set)
returns void
language plpgsql stable as $$
declare
    parts integer;
    room_kwp double precision;
    too_long text;
begin
    select count(*), 1000 * sum(room_mw) into parts, room_kwp from util.new_pv_sizes(p);
    too_long := case
        when cardinality(p.new_pv_room_kwp) > parts then 'new_pv_room_kwp'
        when cardinality(p.new_pv_prices_pln_kwp) > parts then 'new_pv_prices_pln_kwp'
    end;
    if too_long is not null then
        perform util.refuse(util.message(
            'more_values_than_pv_profiles', '{name} has more values than new_pv_profiles has names.',
            jsonb_build_object('name', too_long)
        ), too_long);
    elsif 1000 * p.new_pv_mw > room_kwp + 1e-6 then
        perform util.refuse(util.message(
            'no_room_for_new_pv',
            'new_pv_mw is {size_kwp:,.1f} kWp, but new_pv_room_kwp has room for {room_kwp:,.1f} kWp.',
            jsonb_build_object('size_kwp', 1000 * p.new_pv_mw, 'room_kwp', room_kwp)
        ), 'new_pv_mw');
    end if;
end $$;

-- Returns stage 00 as it would be without the new PV.
create function util.without_new_pv(steps util.base_step[])
returns util.base_step[]
language plpgsql immutable as $$
declare
    step util.base_step;
    today util.base_step[] := '{}';
begin
    foreach step in array steps loop
        step.p_new_pv_mw := 0;
        step.e_gen_mwh := (step.p_pv_pp_mw + step.p_pv_wz_mw + step.p_wiatr_mw) * step.dt_h;
        step.e_delta_mwh := step.e_gen_mwh - step.e_load_mwh;
        step.e_surplus_mwh := greatest(0, step.e_delta_mwh);
        step.e_deficit_mwh := greatest(0, -step.e_delta_mwh);
        today := today || step;
    end loop;
    return today;
end $$;
