FROM node:22-alpine AS build
WORKDIR /src
COPY *.ts ./
RUN npx --yes esbuild@0.28 main.ts --bundle --platform=node --format=esm --outfile=proxy.mjs

FROM node:22-alpine
COPY --from=build /src/proxy.mjs /app/proxy.mjs
USER node
EXPOSE 3000
CMD ["node", "/app/proxy.mjs"]
