-- A rung is what an advice made of a site. It is never taken for the site as it is today.

-- Returns the scenario whose advice keeps this one as a rung, and the parameters that a user has
-- changed on the rung since. Both are null for any other scenario.
create function util.study_of_rung(
    of_site text, of_scenario text, out study text, out changed text[]
)
language sql stable
begin atomic
    select
        a.scenario,
        array(
            select present.key
            from jsonb_each(to_jsonb(params.of_scenario(of_site, of_scenario))) as present
            where present.value <> run.parameters -> present.key
            order by present.key
        ) as changed
    from output.analysis as a
    cross join lateral jsonb_array_elements(a.result -> 'ladder') as rung (item)
    left join output.run on run.run_id = (rung.item -> 'run_id')::bigint
    where a.site = of_site and a.kind = 'advice' and rung.item ->> 'scenario' = of_scenario
    order by a.analysis_id desc
    limit 1;
end;

-- Returns the scenario that an advice is for, or refuses. A form shows an advice under its
-- recommended rung, so with from_form an unchanged rung stands for its study.
create function util.scenario_to_advise(site text, scenario text, from_form boolean)
returns text
language plpgsql stable as $$
declare
    rung record;
begin
    select * into rung from util.study_of_rung(site, scenario);
    if rung.study is null or from_form and cardinality(rung.changed) = 0 then
        return coalesce(rung.study, scenario);
    end if;
    perform util.refuse(util.joined(
        util.message(
            'rung_is_not_today',
            'The scenario "{scenario}" is a line of an advice, not the site as it is today. Ask '
            'for advice on the scenario "{study}".',
            jsonb_build_object('scenario', scenario, 'study', rung.study)
        ),
        case when cardinality(rung.changed) > 0 then util.message(
            'rung_was_changed', 'Set these parameters there, if they are to count: {names}.',
            jsonb_build_object('names', rung.changed)
        ) end
    ), 'scenario');
end $$;
