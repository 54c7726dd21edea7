# One small server: Minter on the embedded store, behind Caddy. docs/public-address.md says what to put in .env.
name: minter
services:
  minter:
    build: ..
    restart: unless-stopped
    # Running requests get ten minutes to finish.
    stop_grace_period: 11m
    # Compose takes $word in that file for a variable, unless the value is in single quotes.
    env_file: .env
    environment:
      MINTER_PUBLIC_URL: https://${DOMAIN:?set it in .env to the name that points at this server}
    volumes:
      - data:/minter/data
      # The folder, not a file: editors replace a file when they save it, and a mounted file would stay the old one.
      - ${WORKSHOPS:-./workshops}:/minter/workshops:ro

  caddy:
    image: caddy:2-alpine
    restart: unless-stopped
    ports:
      - "80:80"
      - "443:443"
    environment:
      DOMAIN: ${DOMAIN}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

volumes:
  data:
  certificates:
