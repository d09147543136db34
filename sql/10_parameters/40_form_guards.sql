-- The forms guard themselves, so that a plain insert is checked like any other save.
create function params.check_form_row()
returns trigger
language plpgsql as $$
declare
    checked params.parameter_set := params.with_changes(params.defaults(), (
        select jsonb_object_agg(name, to_jsonb(new) -> name)
        from params.parameter where form = tg_table_name
    ));
begin
    -- The row is stored as it was checked: 'Greedy' as 'greedy', a null list as an empty one.
    return jsonb_populate_record(new, to_jsonb(checked));
end $$;

create function params.keep_form_rows()
returns trigger
language plpgsql as $$
begin
    if tg_op = 'DELETE' then
        if not exists (
            select from params.scenario where site = old.site and scenario = old.scenario
        ) then
            return old;  -- the scenario itself is being deleted
        end if;
    end if;
    perform util.refuse(
        'append_only', 'params.{table} is append-only: save a new row instead.', null, tg_table_name
    );
end $$;

do $$
declare
    form text;
begin
    for form in select f.form from params.form as f loop
        execute format($triggers$
            create trigger check_row before insert on params.%1$I
                for each row execute function params.check_form_row();
            create trigger keep_rows before update or delete on params.%1$I
                for each row execute function params.keep_form_rows();
            create trigger keep_table before truncate on params.%1$I
                execute function params.keep_form_rows()
        $triggers$, form);
    end loop;
end $$;
