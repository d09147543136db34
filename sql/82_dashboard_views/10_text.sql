-- A size without needless digits: 2, 0.25.
create function util.size_text(size double precision)
returns text
language sql immutable
return trim_scale(round(size::numeric, 4))::text;

-- An energy or a power to show: one decimal for a large one, and more for a small site's.
create function util.shown(amount double precision, scale_of double precision)
returns numeric
language sql immutable
return round(
    amount::numeric,
    case when scale_of >= 100 then 1 when scale_of >= 10 then 2 when scale_of >= 0.1 then 3 else 5 end
);
