# Settings go in .env beside this file; see docs/operating/settings.md.

x-product: &product
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://shibumi@database/shibumi
    # Apart from the URL, so that it may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
  # Shared, so that every container finds the same generated secret key.
  volumes:
    - data:/data
  depends_on:
    database:
      condition: service_healthy
  init: true
  restart: unless-stopped
  stop_grace_period: 30s

services:
  web:
    <<: *product
    command: [serve, --host=0.0.0.0, --no-worker]
    # For a reverse proxy on this machine.
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *product
    command: [worker]
    # The image's check asks the web server.
    healthcheck:
      disable: true

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: shibumi
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    # Over TCP, which the image's set-up run does not answer.
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=shibumi]
      interval: 5s
      retries: 24
    restart: unless-stopped

volumes:
  data:
  database:
