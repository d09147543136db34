-- Changes some parameters and keeps the others: appends a row to each form that would differ.
-- Returns the number of such forms.
create function params.save(site text, scenario text, changes jsonb)
returns integer
language plpgsql as $$
declare
    before params.parameter_set;
    after params.parameter_set;
    changed record;
    forms integer := 0;
begin
    -- Two saves at once would each carry over the other's old values.
    perform from params.scenario as s
    where s.site = save.site and s.scenario = save.scenario for no key update;
    before := params.of_scenario(site, scenario);
    after := params.with_changes(before, changes);
    for changed in
        select form, string_agg(quote_ident(name), ', ') as names
        from params.parameter, to_jsonb(before) as was, to_jsonb(after) as becomes
        group by form
        having bool_or(was -> name <> becomes -> name)
    loop
        execute format(
            'insert into params.%1$I (site, scenario, %2$s) select $1, $2, %2$s from (select ($3).*) as p',
            changed.form, changed.names
        ) using site, scenario, after;
        forms := forms + 1;
    end loop;
    return forms;
end $$;
