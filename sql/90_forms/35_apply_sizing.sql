-- Saves a battery of a scenario's newest sizing to that scenario, or to another of the site, and
-- returns a sentence. The choice is 'recommended', a variant or a pick.
create function params.apply_sizing(
    site text, scenario text, choice text default 'recommended', target text default null
)
returns text
language plpgsql as $$
declare
    sizing output.latest_analysis;
    chosen output.latest_candidate;
    others text;
begin
    perform params.require_scenario(site, scenario);
    select * into sizing from output.latest_analysis as a
    where a.site = apply_sizing.site and a.scenario = apply_sizing.scenario and a.kind = 'sizing';
    if not found then
        perform util.refuse(
            'not_sized', 'Scenario "{scenario}" has not been sized yet.', null, scenario
        );
    end if;
    select * into chosen from output.latest_candidate as c
    where c.analysis_id = sizing.analysis_id
        and (choice = c.variant or choice = any(c.picks) or (choice = 'recommended' and c.rank = 1));
    if not found then
        perform util.refuse(
            'no_such_choice', 'The sizing has no battery for the choice "{choice}".',
            'choice', left(choice, 80)
        );
    elsif not chosen.is_feasible then
        perform util.refuse(
            'choice_breaks_constraint',
            'The choice ({size}) breaks a hard constraint, so it was not saved: {violations}.',
            'choice', chosen.size_text, chosen.violations
        );
    end if;
    select string_agg(
        format('%s from %s to %s', name, value_text, params.value_text(chosen.changes -> name)),
        ', ' order by name
    ) into others
    from params.current_value as v
    where v.site = apply_sizing.site and v.scenario = coalesce(target, apply_sizing.scenario)
        and v.value <> chosen.changes -> name and name not in ('emax', 'c_rate_ch', 'c_rate_dis');
    perform params.save(site, coalesce(target, scenario), chosen.changes);
    return concat(
        format('Saved to scenario "%s": %s.', coalesce(target, scenario), chosen.size_text),
        ' The size was found under other settings, so this also changes ' || others || '.',
        ' The sizing is out of date. ' || sizing.outdated
    );
end $$;
