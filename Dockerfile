# Any Debian-like image with Python 3.11 or newer and its venv module will do.
ARG BASE_IMAGE=docker.io/library/python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
WORKDIR /src
RUN python3 -m venv /opt/hirebar
COPY requirements/runtime.txt .
RUN /opt/hirebar/bin/pip install --no-cache-dir -r runtime.txt
COPY pyproject.toml README.md ./
COPY app app
COPY migrations migrations
RUN /opt/hirebar/bin/pip install --no-cache-dir --no-deps .

FROM ${BASE_IMAGE}
# Group 0 may write too: OpenShift and others run an image as any uid in that group.
RUN useradd --uid 10001 --user-group --create-home hirebar && install -d -o hirebar -g 0 -m 775 /data
COPY --from=build /opt/hirebar /opt/hirebar
ENV PATH=/opt/hirebar/bin:$PATH \
    HIREBAR_DATABASE_URL=sqlite:////data/hirebar.db
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python3", "-P", "-c", "import http.client, sys, app.settings; c = http.client.HTTPConnection('127.0.0.1', app.settings.default_port()); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
# No shell in between, so SIGTERM reaches the server, which finishes its requests and exits with 0.
CMD ["hirebar", "serve", "--host", "0.0.0.0"]
