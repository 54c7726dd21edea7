# Minter on the shared store. docs/deploying.md says what to put in .env.
services:
  minter:
    build: .
    restart: unless-stopped
    # Running requests get ten minutes to finish.
    stop_grace_period: 11m
    ports:
      - "127.0.0.1:8080:8080"
    # Compose takes $word in that file for a variable, unless the value is in single quotes.
    env_file: .env
    environment:
      MINTER_ADMIN_KEY: ${MINTER_ADMIN_KEY:?set it in .env}
      MINTER_SECRET: ${MINTER_SECRET:?set it in .env}
      MINTER_REDIS: redis://redis:6379
      MINTER_POSTGRES: postgres://minter:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/minter
    volumes:
      # The folder, not a file: editors replace a file when they save it, and a mounted file would stay the old one.
      - ${WORKSHOPS:?set it in .env to the folder of your workshop files}:/minter/workshops:ro
    depends_on:
      redis:
        condition: service_healthy
      postgres:
        condition: service_healthy

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 30

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: minter
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new database listens only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "minter"]
      interval: 2s
      retries: 30

volumes:
  redis:
  postgres:
