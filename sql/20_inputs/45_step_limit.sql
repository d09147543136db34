-- A run holds all its steps in the memory of one server process, at about 6 kB a step. A server
-- that runs out of memory drops every session, so too long a run is refused before it starts.
create function util.require_steps_within_limit(axis util.time_axis, p params.parameter_set)
returns void
language plpgsql stable as $$
declare
    steps integer := util.minutes(upper(axis.period) - lower(axis.period)) / axis.step_minutes;
begin
    if steps > p.max_steps then
        perform util.refuse(
            'too_many_steps',
            'The run has {steps} steps and needs about {memory_gb} GB of memory, but max_steps is '
            '{max_steps}. Shorten it with period_start and period_end; one year is enough for '
            'most studies. If the database''s machine has that much memory free, set '
            'max_steps={steps}.',
            'max_steps', steps::text, (ceil(steps * 6e-5) / 10)::numeric(10, 1)::text,
            p.max_steps::text
        );
    end if;
end $$;
