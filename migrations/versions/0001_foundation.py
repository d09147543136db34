"""Sites, inputs, the calendar, the parameter forms and stored runs."""

import holidays

from app.db.install import run_sql_beside

revision = "0001"
down_revision = None


def upgrade() -> None:
    connection = run_sql_beside(__file__)
    polish = holidays.country_holidays("PL", years=range(1990, 2061), language="pl")
    connection.execute(
        """
        update input.calendar_day set holiday_name = holiday.name
        from unnest(%s::date[], %s::text[]) as holiday (day, name)
        where local_date = holiday.day
        """,
        [list(polish), list(polish.values())],
    )
