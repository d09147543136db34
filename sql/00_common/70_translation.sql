-- One row is an entry of a gettext catalogue; the installer copies them from app/core/language. The
-- last four columns tell that a text was made from this template. The functions below do for
-- Grafana what app/core/language/sentences.py does for everything else, and a test holds the two
-- equal.
create table util.translation (
    language text,
    english text,
    translated text not null,
    longest_part text,
    pattern text,
    names text[],
    weight integer,
    primary key (language, english)
);

create function util.translated(english text, language text)
returns text
language sql stable
return (
    select t.translated from util.translation as t
    where t.language = translated.language and t.english = translated.english
);

-- A number as a language writes it, with the digits that it has.
create function util.number_in(number numeric, language text)
returns text
language sql immutable
return translate(
    regexp_replace(number::text, '(?<!\.\d*)(\d)(?=(\d{3})+(?!\d))', '\1,', 'g'),
    ',.', case when language = 'en' then ',.' else chr(160) || ',' end
);

-- A number, a date or a month that was written out in English. Any other text stays as it is.
create function util.figure_in(figure text, language text)
returns text
language sql stable
return case
    when figure ~ '^[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?%?$'
        then translate(figure, ',.', chr(160) || ',')
    when figure ~ '^\d{4}-\d\d-\d\d( \d\d:\d\d)?$'
        then regexp_replace(figure, '^(\d+)-(\d+)-(\d+)', '\3.\2.\1')
    when figure ~ '^[A-Z][a-z]{2} \d\d(\d\d)?$'
        then coalesce(util.translated(left(figure, 3), language) || substr(figure, 4), figure)
    else figure
end;

-- Of the Polish forms for 1, for 2, for 5 and for a fraction, the one that goes with a count.
create function util.plural(amount text, forms text[])
returns text
language sql immutable
return (
    select forms[least(cardinality(forms), case
        when n = 1 then 1
        when n % 1 > 0 then 4
        when n % 10 between 2 and 4 and n % 100 not between 12 and 14 then 2
        else 3
    end)]
    from coalesce(substring(replace(amount, ',', '') from '^[-+]?(\d+(\.\d+)?)$')::numeric, 0) as n
);

create function util.value_in(value jsonb, spec text, is_quoted boolean, language text)
returns text
language plpgsql stable as $$
declare
    shown text := coalesce(value #>> '{}', '');
    digits integer := substring(spec from '\.(\d+)[f%]');
    number numeric;
    items text[];
begin
    if spec like '%|%' then
        return util.plural(shown, string_to_array(spec, '|'));
    elsif jsonb_typeof(value) = 'array' then
        items := array(
            select util.value_in(item, spec, is_quoted, language)
            from jsonb_array_elements(value) as item
        );
        return array_to_string(
            items, case when array_to_string(items, ' ') ~ '\d,\d' then '; ' else ', ' end
        );
    elsif jsonb_typeof(value) = 'number' then
        number := value::numeric * case when spec like '%\%' then 100 else 1 end;
        number := case
            when digits is not null then round(number, digits)
            when spec like '%g' then trim_scale(number::real::numeric)
            else number
        end;
        return concat(
            case when spec like '+%' and number >= 0 then '+' end,
            case when spec like '%,%' then util.number_in(number, language)
                else replace(number::text, '.', ',') end,
            substring(spec from '%$')
        );
    elsif jsonb_typeof(value) = 'object' then
        return util.said(value, language);
    elsif is_quoted then
        return shown;
    elsif spec = 't' or shown ~ '[.?]$' then
        return util.said(shown, language);
    end if;
    return util.figure_in(shown, language);
end $$;

-- The translation of a template, filled in; null if it has none.
create function util.filled_in(template text, "values" jsonb, language text)
returns text
language plpgsql stable as $$
begin
    return (
        select string_agg(
            part[1] || case when part[2] is null then '' else
                util.value_in("values" -> part[2], part[3], part[1] ~ '["„]$', language)
            end, '' order by place
        )
        from regexp_matches(
            util.translated(template, language), '([^{]*)(?:\{(\w+)(?::([^}]*))?\}|$)', 'g'
        ) with ordinality as parts (part, place)
    );
end $$;

-- The translation of a text that is in the catalogue or was made from one of its templates.
create function util.recognised(sentence text, language text)
returns text
language plpgsql stable as $$
declare
    shape record;
    subject text := split_part(sentence, ': ', 1);  -- as a refusal names its file
    translated text := util.translated(sentence, language);
begin
    if translated is not null or sentence is null then
        return translated;
    end if;
    for shape in
        select * from util.translation as t
        where t.language = recognised.language and strpos(sentence, t.longest_part) > 0
        order by t.weight desc, t.english collate "C"
    loop
        if sentence ~ shape.pattern then
            return util.filled_in(
                shape.english, jsonb_object(shape.names, regexp_match(sentence, shape.pattern)), language
            );
        end if;
    end loop;
    return coalesce(util.translated(subject, language), subject) || ': '
        || util.recognised(nullif(substr(sentence, length(subject) + 3), ''), language);
end $$;

-- A text in a language. A sentence that has no translation stays in English.
create function util.said(english text, language text)
returns text
language plpgsql stable strict as $$
declare
    rest text[] := regexp_split_to_array(english, '(?<=[.?]) ');
    done text[];
    translated text;
    taken integer;
begin
    if language = 'en' then
        return english;
    end if;
    translated := coalesce(
        util.translated(english, language), nullif(util.figure_in(english, language), english)
    );
    if translated is not null then
        return translated;
    elsif starts_with(english, ' ') then
        return ' ' || util.said(substr(english, 2), language);
    end if;
    while rest <> '{}' loop
        for count in reverse least(cardinality(rest), 6)..1 loop
            translated := util.recognised(array_to_string(rest[:count], ' '), language);
            taken := count;
            exit when translated is not null;
        end loop;
        done := done || coalesce(translated, rest[1]);
        rest := rest[taken + 1:];
    end loop;
    return array_to_string(done, ' ');
end $$;

-- A message's record in a language. A JSON string is taken as a text.
create function util.said(message jsonb, language text)
returns text
language sql stable strict
return coalesce(
    util.filled_in(message ->> 'template', message -> 'values', language),
    util.said(coalesce(message ->> 'message', message #>> '{}'), language)
);
