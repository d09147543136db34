-- A size without needless digits: 2, 0.25.
create function util.size_text(size double precision)
returns text
language sql immutable
return trim_scale(round(size::numeric, 4))::text;

-- MWh to show, with more decimals the smaller the whole load is.
create function util.shown(amount double precision, whole double precision)
returns numeric
language sql immutable
return round(
    amount::numeric,
    case when whole >= 100 then 1 when whole >= 10 then 2 when whole >= 0.1 then 3 else 5 end
);

create function util.amount_text(amount double precision)
returns text
language sql stable
return to_char(round(amount::numeric), 'FM999,999,999,999,999,990');
