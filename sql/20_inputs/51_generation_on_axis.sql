-- Whether a stored span reaches both ends of a period, give or take a day.
create function util.covers(stored tstzrange, period tstzrange)
returns boolean
language sql stable
return stored && period
and tstzrange(lower(stored) - interval '24 hours', upper(stored) + interval '24 hours') @> period;

-- The same UTC date and time in the nearest stored year, or null. 29 February falls on the 28th.
create function util.same_date_within(instant timestamptz, stored tstzrange)
returns timestamptz
language plpgsql stable as $$
declare
    clock timestamp := instant at time zone 'UTC';
    is_before boolean := instant < lower(stored);
    edge timestamp := (case when is_before then lower(stored) else upper(stored) end) at time zone 'UTC';
    years integer := date_part('year', edge) - date_part('year', clock);
    near timestamptz := (clock + make_interval(years => years)) at time zone 'UTC';
    far timestamptz :=
        (clock + make_interval(years => years + case when is_before then 1 else -1 end)) at time zone 'UTC';
    roughly tstzrange :=
        tstzrange(lower(stored) - interval '24 hours', upper(stored) + interval '24 hours');
begin
    return case
        when instant <@ stored then instant
        when near <@ stored then near
        when far <@ stored then far
        when near <@ roughly then near
        when far <@ roughly then far
    end;
end $$;

-- Generation for each MW installed. A profile from another or a typical year is mapped by UTC
-- date. Null when the site has no such profile or none of it is installed.
create function util.generation_on_axis(
    series util.series, installed_mw double precision, axis util.time_axis,
    max_gap_h double precision
)
returns util.lined_up
language plpgsql stable as $$
declare
    stored tstzrange := util.span(series);
    source_utc timestamptz[];
begin
    if stored is null or installed_mw = 0 then
        return null;
    elsif util.covers(stored, axis.period) then
        return util.line_up(series, axis.period, axis.step_minutes, max_gap_h);
    end if;
    source_utc := array(
        select util.same_date_within(t, stored)
        from util.step_starts(axis) with ordinality as starts (t, step) order by step
    );
    if array_position(source_utc, null) is not null then
        perform util.refuse(
            'generation_too_short',
            'The run covers {start} to {end}, but {series} has only {first} to {last}. Import the '
            'rest or a whole year, narrow the run with period_start and period_end, or set '
            '{size}=0.',
            'generation', util.local_text(lower(axis.period)), util.local_text(upper(axis.period)),
            util.series_text(series), util.local_text(lower(stored)),
            util.local_text(upper(stored)),
            case when series.name ~ '^new_pv:' then 'new_pv_mw' else 'moc_' || series.name end
        );
    end if;
    return util.line_up_from(series, source_utc, axis.step_minutes, max_gap_h);
end $$;

-- One row is a stored profile that generates, with the scenario's size for it. Where
-- is_size_unknown, a file's own values are stored as if they were those of 1 MW: a size_mw of 1
-- then gives the right generation, but is not the plant's size.
create function util.plants(of_site text, p params.parameter_set)
returns table (series text, size_mw double precision, is_per_mw boolean, is_size_unknown boolean)
language plpgsql stable set plan_cache_mode = force_custom_plan as $$
begin
    return query
    select
        plant.name, plant.mw, bool_and(entry ->> 'capacity_mw' is null),
        -- An import from before is_capacity_assumed was recorded assumed 1 MW.
        bool_or(coalesce(
            (entry ->> 'is_capacity_assumed')::boolean, entry -> 'capacity_mw' = '1', false
        ))
    from (values (1, 'pv_pp', p.moc_pv_pp), (2, 'pv_wz', p.moc_pv_wz), (3, 'wiatr', p.moc_wiatr))
        as plant (place, name, mw)
    -- Zeros are the same at any size, so an older import may still own them.
    inner join (
        select distinct name, import_id from util.series_step
        where site = of_site and name in ('pv_pp', 'pv_wz', 'wiatr') and value > 0
    ) as generating using (name)
    left join util.import_in_use as i using (import_id)
    left join jsonb_array_elements(i.details -> 'series') as entry on entry ->> 'name' = plant.name
    group by plant.place, plant.name, plant.mw
    order by plant.place;
end $$;
