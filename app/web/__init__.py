"""The web app at /app: pages from the server, drawn from the definitions in `app.panels`."""

from app.web import dashboard, files, home, study
from app.web.visit import router_of

# The dashboards come last, since their path takes any name.
router = router_of([*home.PAGES, *files.PAGES, *study.PAGES, *dashboard.PAGES])
