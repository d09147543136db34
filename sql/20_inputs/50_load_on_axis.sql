-- A moved load keeps weekdays and wall-clock time: it is read whole weeks earlier or later. The few
-- days that then fall outside what is stored take the same weekday one week further in.
create function util.load_on_axis(site text, axis util.time_axis, max_gap_h double precision)
returns util.lined_up
language plpgsql stable as $$
declare
    series util.series := (site, 'load');
    stored tstzrange := util.span(series);
begin
    if axis.shift_days = 0 then
        return util.line_up(series, axis.period, axis.step_minutes, max_gap_h);
    end if;
    return util.line_up_from(series, array(
        select (wall_clock + case
            when wall_clock at time zone 'Europe/Warsaw' < lower(stored) then interval '7 days'
            when wall_clock at time zone 'Europe/Warsaw' >= upper(stored) then interval '-7 days'
            else interval '0'
        end) at time zone 'Europe/Warsaw'
        from (
            select step, t at time zone 'Europe/Warsaw' - make_interval(days => axis.shift_days)
            from util.step_starts(axis) with ordinality as starts (t, step)
        ) as shifted (step, wall_clock)
        order by step
    ), axis.step_minutes, max_gap_h);
end $$;
