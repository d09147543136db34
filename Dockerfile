FROM python:3.11.14-slim-trixie AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
COPY . /source
RUN python -m venv /opt/energia \
    && /opt/energia/bin/pip install --constraint /source/constraints.txt /source

FROM python:3.11.14-slim-trixie
RUN useradd --create-home --uid 10001 energia
COPY --from=build /opt/energia /opt/energia
ENV PATH=/opt/energia/bin:$PATH
# Other containers and the published port need this; energia then insists on ENERGIA_API_TOKEN.
ENV ENERGIA_HOST=0.0.0.0
ENV ENERGIA_PORT=8000
USER energia
WORKDIR /home/energia
# The planner is compiled now, so that no request waits for it.
ENV NUMBA_CACHE_DIR=/home/energia/.cache/numba
RUN python -m app.planner
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s CMD ["python", "-m", "app.service.probe"]
CMD ["energia", "serve"]
