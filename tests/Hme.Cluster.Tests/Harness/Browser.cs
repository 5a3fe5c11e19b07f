using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace Hme.Cluster.Tests.Harness;

/// <summary>Headless Chromium with one page, driven by the DevTools protocol over a pipe. It records errors and requests.</summary>
internal sealed class Browser : IDisposable
{
    private readonly Process process;
    private readonly Timer watchdog;
    private readonly string session;
    private readonly List<string> events = [];
    private int lastId;

    public Browser(Workspace space)
    {
        Repository.FullRunOnly("needs Chromium");

        // Chromium wants the protocol on descriptors 3 and 4, which only a shell can arrange.
        string[] flags =
        [
            "--headless",
            "--remote-debugging-pipe",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
            "--user-data-dir=" + space["browser"],
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ];
        string program = Environment.GetEnvironmentVariable("HME_CHROMIUM") ?? "chromium";
        process = Process.Start(
            new ProcessStartInfo(
                "sh",
                ["-c", "exec \"$@\" 3<&0 4>&1 </dev/null >/dev/null 2>&1", "sh", program, .. flags]
            )
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        );
        watchdog = new(
            _ => process.Kill(entireProcessTree: true),
            null,
            ChildProcess.Patience,
            Timeout.InfiniteTimeSpan
        );

        Send(
            "Browser.setDownloadBehavior",
            new
            {
                behavior = "allow",
                downloadPath = space["downloads"],
                eventsEnabled = true,
            }
        );
        var targetId = Send("Target.createTarget", new { url = "about:blank" }).GetProperty("targetId");
        session = Send("Target.attachToTarget", new { targetId, flatten = true }).GetProperty("sessionId").GetString();
        foreach (string domain in new[] { "Page", "Runtime", "Log", "Network" })
            Send(domain + ".enable", new { });
    }

    /// <summary>Console messages, uncaught exceptions and blocked loads.</summary>
    public List<string> Complaints { get; } = [];

    /// <summary>Every address asked for, other than inline data.</summary>
    public List<string> Requests { get; } = [];

    public void Open(string path)
    {
        string address = new Uri(path).AbsoluteUri;
        Send("Page.navigate", new { url = address });
        while (!Evaluate("location.protocol == 'file:' && document.readyState == 'complete'").GetBoolean())
            Thread.Sleep(20);
    }

    public JsonElement Evaluate(string expression)
    {
        var reply = Send(
            "Runtime.evaluate",
            new
            {
                expression,
                returnByValue = true,
                userGesture = true,
            }
        );
        Assert.False(reply.TryGetProperty("exceptionDetails", out _), reply.ToString());
        return reply.GetProperty("result").TryGetProperty("value", out var value) ? value : default;
    }

    public string[] Texts(string selector) =>
        Evaluate($"[...document.querySelectorAll('{selector}')].map(e => e.textContent)").Deserialize<string[]>();

    public void Emulate(string media, string scheme, int width)
    {
        Send(
            "Emulation.setEmulatedMedia",
            new { media, features = new[] { new { name = "prefers-color-scheme", value = scheme } } }
        );
        Send(
            "Emulation.setDeviceMetricsOverride",
            new
            {
                width,
                height = 800,
                deviceScaleFactor = 1,
                mobile = false,
            }
        );
    }

    public void AwaitDownload()
    {
        while (!events.Exists(e => e.Contains("Browser.downloadProgress") && e.Contains("\"completed\"")))
            Receive();
    }

    public void Dispose()
    {
        // Chromium ends when its pipe closes.
        process.StandardInput.Close();
        process.WaitForExit();
        watchdog.Dispose();
        process.Dispose();
    }

    private JsonElement Send(string method, object parameters)
    {
        var message = new Dictionary<string, object>
        {
            ["id"] = ++lastId,
            ["method"] = method,
            ["params"] = parameters,
        };
        if (session is not null)
            message["sessionId"] = session;
        process.StandardInput.Write(JsonSerializer.Serialize(message) + '\0');
        while (true)
        {
            var reply = Receive();
            if (reply.TryGetProperty("id", out var id) && id.GetInt32() == lastId)
                return reply.TryGetProperty("result", out var result)
                    ? result
                    : throw new InvalidOperationException($"{method}: {reply}");
        }
    }

    private JsonElement Receive()
    {
        var text = new StringBuilder();
        for (int c; (c = process.StandardOutput.Read()) != 0; )
            text.Append(
                c > 0
                    ? (char)c
                    : throw new InvalidOperationException(
                        "Chromium ended. Is it installed? HME_CHROMIUM names another program."
                    )
            );
        var message = JsonElement.Parse(text.ToString());
        if (!message.TryGetProperty("method", out var method))
            return message;
        events.Add(text.ToString());
        if (
            method.GetString()
            is "Runtime.exceptionThrown"
                or "Runtime.consoleAPICalled"
                or "Log.entryAdded"
                or "Page.javascriptDialogOpening"
        )
            Complaints.Add(text.ToString());
        if (
            method.GetString() == "Network.requestWillBeSent"
            && message.GetProperty("params").GetProperty("request").GetProperty("url").GetString() is var url
            && !url.StartsWith("data:", StringComparison.Ordinal)
        )
        {
            Requests.Add(url);
        }
        return message;
    }
}
