-- The present value of yearly amounts, the first of them today.
create function util.present_value(amounts double precision[], rate double precision)
returns double precision
language plpgsql immutable as $$
declare
    value double precision := 0;
begin
    for i in reverse cardinality(amounts)..1 loop
        value := value / (1 + rate) + amounts[i];
    end loop;
    return value;
end $$;

-- The rate above which an investment stops paying, between -99% and 10,000%; else null. A late
-- replacement gives a second, lower root, so the search comes down from the top.
create function util.irr(amounts double precision[])
returns double precision
language plpgsql immutable as $$
declare
    high double precision := 100;
    low double precision := high;
begin
    if util.present_value(amounts, high) >= 0 then
        return null;
    end if;
    while util.present_value(amounts, low) < 0 loop
        high := low;
        low := (1 + low) / case when abs(low) < 0.5 then 1.01 else 1.1 end - 1;
        if low < -0.99 then
            return null;
        end if;
    end loop;
    while high - low > 1e-11 loop
        if util.present_value(amounts, (low + high) / 2) < 0 then
            high := (low + high) / 2;
        else
            low := (low + high) / 2;
        end if;
    end loop;
    return (low + high) / 2;
end $$;
