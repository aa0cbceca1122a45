import { ApolloProvider } from '@apollo/client/react';
import { type ReactNode, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Route, Switch, useSearch } from 'wouter';
import { createClient } from './api/client';
import { Layout } from './components/layout';
import { Archive } from './pages/archive';
import { ByPath } from './pages/by-path';
import { Home } from './pages/home';
import { SignIn } from './pages/sign-in';
import { Write } from './pages/write';

/** With a query it may be an old address, such as WordPress's `/?p=12`. */
function Front(): ReactNode {
  const query = useSearch();
  return query ? <ByPath query={`?${query}`} otherwise={<Home />} /> : <Home />;
}

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <ApolloProvider client={createClient()}>
      <Layout>
        <Switch>
          <Route path="/" component={Front} />
          <Route path="/archive">{() => <Archive />}</Route>
          <Route path="/sign-in" component={SignIn} />
          <Route path="/write" component={Write} />
          <Route>{() => <ByPath />}</Route>
        </Switch>
      </Layout>
    </ApolloProvider>
  </StrictMode>,
);
