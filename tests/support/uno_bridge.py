"""Runs in a Python that has uno, and does to a LibreOffice what tests.support.calc asks."""

import pickle
import sys
import time

import uno


def connect(pipe):
    resolver = uno.getComponentContext().ServiceManager.createInstance(
        "com.sun.star.bridge.UnoUrlResolver"
    )
    deadline = time.monotonic() + 120
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def serve(objects):
    """An object travels as a list that holds its number, and a sequence as a tuple."""

    def unpack(value):
        if isinstance(value, list):
            return objects[value[0]]
        return tuple(map(unpack, value)) if isinstance(value, tuple) else value

    def pack(value):
        if value is None or isinstance(value, (str, int, float)):
            return value
        if isinstance(value, tuple):
            return tuple(map(pack, value))
        objects.append(value)
        return [len(objects) - 1]

    verbs = {"get": getattr, "set": setattr, "item": lambda x, key: x[key], "all": tuple}
    verbs["call"] = lambda function, *arguments: function(*arguments)
    while sys.stdin.buffer.peek():
        verb, arguments = pickle.load(sys.stdin.buffer)
        try:
            reply = True, pack(verbs[verb](*unpack(arguments)))
        except Exception as error:
            reply = False, f"{type(error).__name__}: {error}"
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve([uno, connect(sys.argv[1])])
