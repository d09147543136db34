-- The one rule of what is out of date. A result rests on a basis: the parameters, the data, the
-- rates and the engine. It holds while the scenario's basis is still the same. The queue's triggers
-- apply this rule to runs ahead of time: each of these four, on changing, queues the scenario.

create function util.basis(steps util.base_step[], p params.parameter_set)
returns jsonb
language sql stable
return jsonb_build_object(
    'parameters', to_jsonb(p),
    'input_fingerprint', util.fingerprint(steps, p),
    'rates', to_jsonb(util.rates(p)),
    'engine_version', (select engine_version from util.installation)
);

-- The newest run has it, unless a change is waiting. Data that no longer make a run have no
-- fingerprint.
create function util.present_basis(site text, scenario text)
returns jsonb
language plpgsql stable as $$
declare
    p params.parameter_set := params.of_scenario(site, scenario);
    basis jsonb;
begin
    select jsonb_build_object(
        'parameters', to_jsonb(p), 'input_fingerprint', run.input_fingerprint, 'rates', run.rates,
        'engine_version', run.engine_version
    ) into basis
    from output.scenario_status as s inner join output.run using (run_id)
    where s.site = present_basis.site and s.scenario = present_basis.scenario and s.status = 'current';
    return coalesce(basis, util.basis(util.energy_base(site, p), p));
exception when sqlstate 'EN400' then
    return jsonb_build_object('parameters', to_jsonb(p));
end $$;

-- Why a result that was made on one basis does not hold on another, as a message; else null.
-- `ignored` lists the parameters that the result does not depend on.
create function util.out_of_date(made jsonb, present jsonb, ignored text[] default '{}')
returns jsonb
language plpgsql stable as $$
declare
    names text[] := array(
        select key from jsonb_each(present -> 'parameters')
        where value <> made -> 'parameters' -> key and key <> all(ignored)
        order by key
    );
begin
    if cardinality(names) > 0 then
        return util.message(
            'parameters_changed', 'These parameters have changed since: {names}.',
            jsonb_build_object('names', names)
        );
    elsif not exists (select from util.installation where engine_version = made ->> 'engine_version')
    then
        return util.message('engine_changed', 'It was made by another version of energia.');
    elsif (made -> 'input_fingerprint', made -> 'rates')
        is distinct from (present -> 'input_fingerprint', present -> 'rates') then
        return util.message('data_changed', 'The data or the rates have changed since.');
    end if;
    return null;
end $$;

create function util.out_of_date_notice(why jsonb)
returns jsonb
language sql immutable strict
return util.message('out_of_date', 'Out of date. {why}', jsonb_build_object('why', why));
