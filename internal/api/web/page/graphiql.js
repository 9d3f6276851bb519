// Starts GraphiQL, with the page's examples as its tabs.
import {byId} from "./dom.js";

const {GraphiQL, React, ReactDOM} = /** @type {any} */ (globalThis);

if (GraphiQL && React && ReactDOM) {
  const defaultTabs = [...document.querySelectorAll("#plain pre")].map(example => ({query: example.textContent}));
  const fetcher = GraphiQL.createFetcher({url: "graphql", enableIncrementalDelivery: false});
  ReactDOM.createRoot(byId("editor")).render(React.createElement(GraphiQL, {fetcher, defaultTabs}));
  byId("plain").hidden = true;
} else {
  byId("state").textContent = "GraphiQL could not be loaded. A server that was built without its libraries leaves the browser to fetch them from unpkg.com. " +
    "The API does not need it: send these examples to /graphql from any GraphQL client.";
}
