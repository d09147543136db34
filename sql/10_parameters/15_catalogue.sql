-- A value as users type it: 18,19,20 for a list and none for no value.
create function params.value_text(value jsonb)
returns text
language sql immutable
return case coalesce(jsonb_typeof(value), 'null')
    when 'null' then 'none'
    when 'array' then array_to_string(array(select jsonb_array_elements_text(value)), ',')
    else value #>> '{}'
end;

-- One row is a strategy.
create or replace view params.strategy as
select
    name as strategy,
    description
from util.plugins('strategy_');

-- One row is a parameter, with its choices worked out and its range in words.
create or replace view params.catalogue as
with entries as (
    select
        parameter.*,
        form.title as form_title,
        form.position as form_position,
        case
            when parameter.name = 'strategy' then array(select strategy from params.strategy)
            when parameter.name = 'tariff'
                then 'none'::text || (select array_agg(tariff order by tariff) from input.tariff)
            else parameter.choices
        end as offered
    from params.parameter
    inner join params.form on parameter.form = form.form
)

select
    name,
    form,
    form_title,
    form_position,
    position,
    label,
    kind,
    unit,
    default_value,
    minimum,
    maximum,
    offered as choices,
    is_optional,
    meaning,
    concat(
        case
            when offered is not null then 'one of ' || array_to_string(offered, ', ')
            when kind = 'number' then 'a number'
            when kind = 'integer' then 'a whole number'
            when kind = 'numbers' then 'a list of numbers'
            when kind = 'integers' then 'a list of whole numbers'
            when kind = 'boolean' then 'true or false'
            when kind = 'date' then 'a date like 2024-07-01'
            else 'a name'
        end,
        ' from ' || minimum::numeric,
        ' to ' || maximum::numeric,
        case when is_optional then ', or none' end
    ) as allowed
from entries;
