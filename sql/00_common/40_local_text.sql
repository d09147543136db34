-- An instant as messages show it: Polish wall clock, to the minute.
create function util.local_text(instant timestamptz)
returns text
language sql stable
return to_char(instant at time zone 'Europe/Warsaw', 'YYYY-MM-DD HH24:MI');
