// Apollo warns only in development mode, and reads this flag as it loads. So import this file before Apollo.
Object.assign(globalThis, { __DEV__: true });
