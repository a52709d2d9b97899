x-almoner: &almoner
  build: .
  init: true
  restart: unless-stopped
  # Long enough for a charge in flight to finish.
  stop_grace_period: 2m
  env_file: .env
  environment:
    PORT: "3000"
    ALMONER_DATA_DIR: /data
    DATABASE_URL: postgresql://almoner:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/almoner
    GATEWAY_ALLOWED_ORIGINS: ${GATEWAY_ALLOWED_ORIGINS:-}
    SYNTCH_ALLOWED_ORIGINS: ${SYNTCH_ALLOWED_ORIGINS:-http://proxy:3000}
    TRUSTED_PROXY_HOPS: ${TRUSTED_PROXY_HOPS:-1}
  volumes: [data:/data]
  depends_on:
    postgres: { condition: service_healthy }

services:
  web:
    <<: *almoner
    command: [almoner, start, --role, web]
    # On loopback: put a reverse proxy with HTTPS in front.
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      test:
        [CMD, node, -e, "fetch('http://127.0.0.1:3000/api/health').then((r) => process.exit(r.ok ? 0 : 1))"]

  worker:
    <<: *almoner
    command: [almoner, start, --role, worker]

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: almoner
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, almoner]
      interval: 2s
      retries: 30

  proxy:
    build: proxy
    init: true
    restart: unless-stopped
    stop_grace_period: 2m
    environment:
      PROXY_SECRET: ${SyntchProxySecret:?Set SyntchProxySecret in .env}
      SYNTCH_TARGET: ${SYNTCH_TARGET:-https://syntch-sandbox.simpay.net/api}

volumes:
  data:
  postgres:
