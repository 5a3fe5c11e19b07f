using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;

namespace Hme.Actors.Monitoring;

/// <summary>Passes on Akka's warnings and errors as single lines, without stack traces.</summary>
internal sealed partial class LineLogger(Action<string> log) : ILoggerProvider, ILogger
{
    /// <summary>Set when the node is going: the broken connections that Akka then reports are no news.</summary>
    public bool Muted { get; set; }

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => !Muted && logLevel >= LogLevel.Warning;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (IsEnabled(logLevel))
            log(
                "akka: "
                    + Preamble().Replace(FirstLine(formatter(state, null)), "")
                    + (exception is null ? "" : $" ({FirstLine(exception.GetBaseException().Message)})")
            );
    }

    public void Dispose() { }

    [GeneratedRegex(@"^(\[[^]]*\])+ ")]
    private static partial Regex Preamble();

    private static string FirstLine(string text) => text.Split('\n')[0].TrimEnd();
}
