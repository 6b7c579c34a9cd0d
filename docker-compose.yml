# Hirebar on Postgres. Both secrets come from the environment or from .env: see docs/operations.md.
services:
  hirebar:
    build: .
    # Every setting in this file reaches the service, unless `environment` has its name.
    env_file:
      - path: .env
        required: false
    environment:
      HIREBAR_API_KEYS: ${HIREBAR_API_KEYS:?set it to a long random key}
      HIREBAR_DATABASE_URL: postgresql://hirebar@postgres/hirebar
      # Beside the URL, so that the password needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random password}
      HIREBAR_PORT: "8000"  # one in .env moves the port on the host, below
      # Optional. Empty counts as not set.
      HIREBAR_WEBHOOK_URL: ${HIREBAR_WEBHOOK_URL:-}
      HIREBAR_WEBHOOK_SECRETS: ${HIREBAR_WEBHOOK_SECRETS:-}
    ports:
      - "127.0.0.1:${HIREBAR_PORT:-8000}:8000"
    read_only: true
    depends_on:
      postgres:
        condition: service_healthy
    restart: unless-stopped

  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: hirebar
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random password}
    volumes:
      - postgres-data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it initialises, the image runs a server that answers only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "hirebar"]
      interval: 2s
      timeout: 5s
      retries: 30
    restart: unless-stopped

volumes:
  postgres-data:
