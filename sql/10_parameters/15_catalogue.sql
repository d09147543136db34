-- A value as users type it: 18,19,20 for a list and none for no value.
create function params.value_text(value jsonb)
returns text
language sql immutable
return case coalesce(jsonb_typeof(value), 'null')
    when 'null' then 'none'
    when 'array' then array_to_string(array(select jsonb_array_elements_text(value)), ',')
    else value #>> '{}'
end;

-- What a parameter takes. Each step is one template, so that it can be translated.
create function util.range_in_words(
    kind text, choices text[], minimum double precision, maximum double precision,
    is_optional boolean
)
returns text
language plpgsql immutable as $$
declare
    words text := case
        when choices is not null then format('one of %s', array_to_string(choices, ', '))
        when kind = 'number' then 'a number'
        when kind = 'integer' then 'a whole number'
        when kind = 'numbers' then 'a list of numbers'
        when kind = 'integers' then 'a list of whole numbers'
        when kind = 'boolean' then 'true or false'
        when kind = 'date' then 'a date like 2024-07-01'
        else 'a name'
    end;
begin
    words := case
        when minimum is null and maximum is null then words
        when maximum is null then format('%s from %s', words, minimum::numeric)
        when minimum is null then format('%s up to %s', words, maximum::numeric)
        else format('%s from %s to %s', words, minimum::numeric, maximum::numeric)
    end;
    return case when is_optional then format('%s, or none', words) else words end;
end $$;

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
    util.range_in_words(kind, offered, minimum, maximum, is_optional) as allowed
from entries;
