using System.Globalization;
using Spectre.Console;

namespace Hme.Cluster.Screen;

/// <summary>A bar with the time left, on standard error. Disposing it clears it.</summary>
internal sealed class ProgressBar : IProgress<SolveProgress>, IDisposable
{
    /// <summary>A run shorter than this shows nothing, and never loads the drawing code.</summary>
    private const int QuietMilliseconds = 400;
    private const int FrameMilliseconds = 100;
    private const int LineMilliseconds = 500;

    private readonly ManualResetEventSlim finished = new();
    private readonly Terminal terminal;
    private readonly Thread painter;
    private volatile SolveProgress latest = new("Starting", 0, 0);

    private ProgressBar(Terminal terminal)
    {
        this.terminal = terminal;
        painter = new Thread(() =>
        {
            if (finished.Wait(QuietMilliseconds))
                return;
            if (terminal.ProgressLines)
                WriteLines();
            else
                Paint();
        })
        {
            IsBackground = true,
            Name = "progress",
        };
        painter.Start();
    }

    /// <returns>Null when nobody is watching.</returns>
    public static ProgressBar? Start(Terminal terminal) =>
        terminal.Interactive || terminal.ProgressLines ? new(terminal) : null;

    public void Report(SolveProgress value) => latest = value;

    public void Dispose()
    {
        finished.Set();
        painter.Join();
        finished.Dispose();
    }

    /// <summary>The solver names its partition after "with". That, and the size of its window, are details of the method.</summary>
    internal static string Caption(SolveProgress progress, bool verbose) =>
        Terminal.Plain(
            !verbose ? progress.Activity.Split(" with ")[0]
            : progress.SlowStates > 0
                ? string.Create(
                    CultureInfo.InvariantCulture,
                    $"{progress.Activity}, {progress.SlowStates:N0} slow states"
                )
            : progress.Activity
        );

    private void WriteLines()
    {
        long start = Environment.TickCount64 - QuietMilliseconds;
        do
        {
            var now = latest;
            long seconds = (Environment.TickCount64 - start) / 1000;
            terminal.Note(
                "progress",
                $"{Caption(now, terminal.Verbose)}: {(int)(100 * Math.Clamp(now.Fraction, 0, 0.999))}% after {seconds} s"
            );
        } while (!finished.Wait(LineMilliseconds));
    }

    private void Paint()
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        var display = console
            .Progress()
            .AutoClear(true)
            .AutoRefresh(false)
            .HideCompleted(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn { Width = 20 },
                new PercentageColumn(),
                new RemainingTimeColumn()
            );
        try
        {
            display.Start(Follow);
        }
        catch (IOException)
        {
            // A terminal that has gone away is no reason to lose the run.
        }
    }

    private void Follow(ProgressContext context)
    {
        ProgressTask? task = null;
        string? activity = null;
        do
        {
            var now = latest;
            string caption = Markup.Escape(Caption(now, terminal.Verbose));
            if (task is null || now.Activity != activity)
            {
                // Each activity has its own pace, so its time left is estimated afresh.
                task?.Value(task.MaxValue).StopTask();
                (task, activity) = (context.AddTask(caption, maxValue: 1), now.Activity);
            }
            task.Description = caption;
            task.Value = Math.Clamp(now.Fraction, 0, 0.999);
            context.Refresh();
        } while (!finished.Wait(FrameMilliseconds));
    }
}
