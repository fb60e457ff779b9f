FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/shibumi-roles \
    && /opt/shibumi-roles/bin/pip install --no-cache-dir --constraint /source/requirements.lock "/source[saml]"

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data shibumi \
    && install --directory --owner shibumi --group shibumi --mode 700 /data
COPY --from=build /opt/shibumi-roles /opt/shibumi-roles
ENV PATH=/opt/shibumi-roles/bin:$PATH SHIBUMI_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
# The start period leaves time for migrations.
HEALTHCHECK --start-period=2m --timeout=15s CMD ["python", "-c", \
    "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["shibumi-roles"]
CMD ["serve", "--host=0.0.0.0"]
