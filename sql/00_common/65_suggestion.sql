create function util.letter_pairs(word text)
returns setof text
language sql immutable
begin atomic
    select distinct substr(' ' || lower(word) || ' ', i, 2)
    from generate_series(1, least(length(word), 100) + 1) as i;
end;

-- The message ' Did you mean x?' with the known name that is most like a mistyped one, or null.
-- Likeness is Dice's coefficient of the pairs of letters.
create function util.suggestion(typed text, known text[])
returns jsonb
language sql immutable
begin atomic
    with scored as (
        select
            candidate,
            2.0 * (
                select count(*) from util.letter_pairs(typed) as pair
                where pair in (select util.letter_pairs(candidate))
            ) / (length(typed) + length(candidate) + 2) as likeness
        from unnest(known) as candidate
    )

    select util.message(
        'suggestion', ' Did you mean {name}?', jsonb_build_object('name', candidate)
    )
    from scored
    where likeness >= 0.35
    order by likeness desc, candidate asc
    limit 1;
end;
