# The scripts of the reports and of the helm's page are JavaScript with JSDoc types. Only this check needs Node.js.
typescript=5.9.3
tools=target/typescript-$typescript
if [ ! -x "$tools/node_modules/.bin/tsc" ]; then
  npm install --prefix "$tools" --no-save --no-audit --no-fund --ignore-scripts --loglevel error "typescript@$typescript"
fi
"$tools/node_modules/.bin/tsc" --allowJs --checkJs --strict --noEmit --noUnusedLocals --skipLibCheck \
  --target es2022 --lib es2022,dom,dom.iterable --moduleDetection force host/src/{page,vessel/helm}/web/*.js
