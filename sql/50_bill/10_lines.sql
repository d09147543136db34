-- One row is a case that a bill compares.
create or replace view output.bill_case as
select * from (
    values
    (1, 'grid_only', 'Grid only'),
    (2, 'without_battery', 'With generation'),
    (3, 'with_battery', 'With generation and battery')
) as cases (position, bill_case, label);

-- One row is a kind of line. The 'net' ones add up to the net total. The 'beside' ones are on no
-- invoice, but count in savings.
create or replace view output.bill_line as
select * from (
    values
    (1, 'energy', 'Energy', 'net'),
    (2, 'trade_fee', 'Trade fee', 'net'),
    (3, 'export', 'Export', 'net'),
    (4, 'excise', 'Excise', 'net'),
    (5, 'network_fixed', 'Fixed network', 'net'),
    (6, 'network_variable', 'Variable network', 'net'),
    (7, 'quality_fee', 'Quality fee', 'net'),
    (8, 'oze_fee', 'OZE fee', 'net'),
    (9, 'cogeneration_fee', 'Cogeneration fee', 'net'),
    (10, 'capacity_fee', 'Capacity fee', 'net'),
    (11, 'excess_power', 'Excess power', 'net'),
    (12, 'transition_fee', 'Transition fee', 'net'),
    (13, 'subscription', 'Subscription', 'net'),
    (14, 'vat', 'VAT', 'vat'),
    (15, 'unserved_load', 'Unserved load', 'beside'),
    (16, 'deposit_carried', 'Deposit carried over', 'beside'),
    (17, 'own_use_excise', 'Excise on own generation', 'beside')
) as lines (position, line, label, kind);

-- A line of a month's bill. What the site earns is negative. counted_pln is what yearly figures
-- scale; it differs from the amount only in a period with part months (util.period_months).
create type util.bill_row as (
    bill_case text, month date, line text, amount_pln numeric, counted_pln numeric
);

-- Half up to a grosz. The first rounding keeps a float just short of half a grosz on it.
create function util.money(pln double precision)
returns numeric
language sql immutable
return round(round(pln::numeric, 7), 2);

-- A period's length in years. A calendar year is exactly one, leap or not.
create function util.years(start_utc timestamptz, end_utc timestamptz)
returns double precision
language sql immutable
begin atomic
    with whole as (
        select
            start_utc at time zone 'Europe/Warsaw' as start_local,
            date_part('year', age(
                end_utc at time zone 'Europe/Warsaw', start_utc at time zone 'Europe/Warsaw'
            ))::integer as years
    )

    select
        years + least(1, date_part('epoch', end_utc - case
            when years = 0 then start_utc
            else (start_local + make_interval(years => years)) at time zone 'Europe/Warsaw'
        end) / (8760 * 3600))
    from whole;
end;

-- The same for a simulation. An SQL function would copy all its steps wherever it names them.
create function util.years(result util.summary_step[])
returns double precision
language plpgsql immutable as $$
declare
    first util.summary_step := result[1];
begin
    return util.years(
        first.ts_utc,
        first.ts_utc + make_interval(mins => (cardinality(result) * first.dt_h * 60)::integer)
    );
end $$;
