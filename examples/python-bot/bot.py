"""A plain ProjectX bot. Only its three URLs say that its orders are checked before they leave."""
import json
import os
import queue
from urllib.request import Request, urlopen

from signalrcore.hub_connection_builder import HubConnectionBuilder

API_URL = os.environ.get("API_URL", "http://127.0.0.1:7421")
USER_HUB_URL = os.environ.get("USER_HUB_URL", f"{API_URL}/hubs/user")
MARKET_HUB_URL = os.environ.get("MARKET_HUB_URL", f"{API_URL}/hubs/market")


def call(name, body, token=""):
    headers = {"Content-Type": "application/json", "Authorization": f"Bearer {token}"}
    with urlopen(Request(f"{API_URL}/api/{name}", json.dumps(body).encode(), headers), timeout=30) as reply:
        return json.load(reply)


def subscribe(url, method, key, event):
    rows, answers = queue.Queue(), queue.Queue()
    hub = HubConnectionBuilder().with_url(f"{url}?access_token={token}").build()
    hub.on(event, lambda arguments: rows.put(arguments[-1]))
    hub.on_open(lambda: hub.send(method, [key], answers.put))
    hub.start()
    answers.get(timeout=30)
    return rows


login = call("Auth/loginKey", {"userName": "example", "apiKey": os.environ["BOT_KEY"]})
token = login["token"] or exit(login["errorMessage"])
account = call("Account/search", {"onlyActiveAccounts": True}, token)["accounts"][0]["id"]
contract = call("Contract/search", {"searchText": "MNQ", "live": False}, token)["contracts"][0]["id"]
quotes = subscribe(MARKET_HUB_URL, "SubscribeContractQuotes", contract, "GatewayQuote")
fills = subscribe(USER_HUB_URL, "SubscribeTrades", account, "GatewayUserTrade")
print("MNQ is at", quotes.get(timeout=30).get("lastPrice"))

for size in (1, 50):
    reply = call("Order/place", {"accountId": account, "contractId": contract, "type": 2, "side": 0, "size": size}, token)
    outcome = f"filled at {fills.get(timeout=30)['data']['price']}" if reply["success"] else reply["errorMessage"]
    print(f"Buy {size}: {outcome}")
print("Closed:", call("Position/closeContract", {"accountId": account, "contractId": contract}, token)["success"])
