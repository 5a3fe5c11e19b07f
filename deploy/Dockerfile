# From the repository's root: docker build -f deploy/Dockerfile -t hme .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY .editorconfig global.json Directory.*.props README.md* ./
COPY examples examples
COPY src src
RUN dotnet publish src/Hme.Cluster -c Release --self-contained false -o /app

FROM mcr.microsoft.com/dotnet/runtime:10.0
COPY --from=build /app /app
USER $APP_UID
# Clients and joining; traffic between members; metrics.
EXPOSE 4053 4054 9464
ENTRYPOINT ["/app/hme"]
