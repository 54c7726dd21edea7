FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Minter --configuration Release --use-current-runtime --no-self-contained --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
RUN ln -s /app/minter /usr/local/bin/minter \
  && mkdir -p /minter/data /minter/workshops \
  && chown -R "$APP_UID" /minter \
  && chmod 700 /minter/data
USER $APP_UID

# The commands' default folders, workshops and data, are here.
WORKDIR /minter
VOLUME /minter/data
ENV PORT=8080
EXPOSE 8080

# The image has no curl.
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
  CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/$PORT && printf 'GET /readyz HTTP/1.0\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["minter"]
CMD ["serve"]
