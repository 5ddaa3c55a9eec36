# DATABASE_PASSWORD=$(openssl rand -hex 16) docker compose up
# The password goes into a URL, so keep to letters and digits. Put it in `.env` to keep it.
services:
  bailiwick:
    build: .
    environment:
      DATABASE_URL: postgresql://bailiwick:${DATABASE_PASSWORD:?choose a password for the database}@postgres/bailiwick
      BAILIWICK_PUBLIC_URL: ${BAILIWICK_PUBLIC_URL:-http://localhost:8080}
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 60s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      DATABASE_PASSWORD: ${DATABASE_PASSWORD:?choose a password for the database}
      # The image insists on one. The script below removes it.
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?choose a password for the database}
    configs:
      - source: create-role
        target: /docker-entrypoint-initdb.d/create-role.sql
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      # Over TCP, which stays shut until the first start's set-up is done.
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 2s
      retries: 30
    restart: unless-stopped

configs:
  # Row-level security does not bind a superuser, so the server gets a role of its own.
  create-role:
    content: |
      \getenv password DATABASE_PASSWORD
      CREATE ROLE bailiwick LOGIN PASSWORD :'password';
      CREATE DATABASE bailiwick OWNER bailiwick;
      ALTER ROLE postgres PASSWORD NULL;

volumes:
  postgres:
