using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Contracts;

/// <summary>Maps a solve's options and its solution to and from solve.proto.</summary>
internal static class SolveMapper
{
    public static Proto.SolveOptions ToContract(this SolveOptions options)
    {
        var contract = new Proto.SolveOptions
        {
            Tolerance = options.Tolerance,
            Method = (Proto.SolveMethod)options.Method,
            Slow = ToContract(options.Slow),
            FastModel = (Proto.FastModel)options.FastModel,
            Closure = (Proto.Closure)options.Closure,
            Species = ToContract(options.Species),
            Joint = options.Joint is var (first, second) ? new() { First = first, Second = second } : null,
            Start = options.Start?.ToContract(),
            KeepSlowStates = options.KeepSlowStates,
            ForbidsExact = options.ForbidsExact,
            WorkLimit = options.WorkLimit,
            PreEquilibrate = options.PreEquilibrate,
            Before = options.Before is { } before ? new() { Values = { before.ToDictionary() } } : null,
            Resting = options.Resting?.ToContract(),
        };
        if (options.Order is { } order)
            contract.Order = order;
        if (options.Threads is { } threads)
            contract.Threads = threads;
        if (options.MaxStates is { } maxStates)
            contract.MaxStates = maxStates;
        if (options.TimeLimit is { } timeLimit)
            contract.TimeLimit = timeLimit.Ticks;
        if (options.StatesPerBlock is { } statesPerBlock)
            contract.StatesPerBlock = statesPerBlock;
        return contract;
    }

    public static SolveOptions FromContract(this Proto.SolveOptions options) =>
        new()
        {
            Tolerance = options.Tolerance,
            Method = Known((SolveMethod)options.Method),
            Slow = options.Slow?.Values.ToArray(),
            Order = options.HasOrder ? options.Order : null,
            FastModel = Known((FastModel)options.FastModel),
            Closure = Known((Closure)options.Closure),
            Species = options.Species?.Values.ToArray(),
            Joint = options.Joint is { } pair ? (pair.First, pair.Second) : null,
            Start = options.Start?.FromContract(),
            Threads = options.HasThreads ? options.Threads : null,
            MaxStates = options.HasMaxStates ? options.MaxStates : null,
            TimeLimit = options.HasTimeLimit ? TimeSpan.FromTicks(options.TimeLimit) : null,
            StatesPerBlock = options.HasStatesPerBlock ? options.StatesPerBlock : null,
            KeepSlowStates = options.KeepSlowStates,
            ForbidsExact = options.ForbidsExact,
            WorkLimit = options.WorkLimit,
            PreEquilibrate = options.PreEquilibrate,
            Before = options.Before?.Values.ToDictionary(),
            Resting = options.Resting?.FromContract(),
        };

    public static Proto.Solution ToContract(this Solution solution) =>
        new() { Snapshots = { solution.Snapshots.Select(ToContract) }, Details = ToContract(solution.Account) };

    public static Solution FromContract(this Proto.Solution solution) =>
        new(solution.Snapshots.ToArray(FromContract), FromContract(solution.Details.Required()));

    public static Proto.Snapshot ToContract(this Snapshot snapshot) =>
        new()
        {
            Time = snapshot.Time,
            Marginals = { snapshot.Marginals.Select(ToContract) },
            Joint = snapshot.Joint is { } joint ? ToContract(joint) : null,
            SlowStates = snapshot.SlowStates is { } table
                ? new() { Columns = { table.Columns }, Rows = { table.Rows.Select(ToRow) } }
                : null,
        };

    public static Proto.Row ToRow(double[] values) => new() { Values = { values } };

    public static double[] FromRow(Proto.Row row) => [.. row.Values];

    public static Proto.WindowSample ToContract(WindowSample sample) =>
        new() { Time = sample.Time, States = sample.States };

    public static WindowSample FromContract(Proto.WindowSample sample) => new(sample.Time, sample.States);

    private static Proto.Names? ToContract(IReadOnlyList<string>? names) =>
        names is null ? null : new() { Values = { names } };

    public static Snapshot FromContract(this Proto.Snapshot snapshot) =>
        new(
            snapshot.Time,
            snapshot.Marginals.ToArray(FromContract),
            snapshot.Joint is { } joint ? FromContract(joint) : null,
            snapshot.SlowStates is { } table ? new([.. table.Columns], table.Rows.ToArray(FromRow)) : null
        );

    private static Proto.Distribution ToContract(Distribution marginal) =>
        new()
        {
            Species = marginal.Species,
            Min = marginal.Min,
            Probabilities = { marginal.Probabilities },
            Mean = marginal.Mean,
            StandardDeviation = marginal.StandardDeviation,
        };

    private static Distribution FromContract(Proto.Distribution marginal) =>
        new(marginal.Species, marginal.Min, [.. marginal.Probabilities], marginal.Mean, marginal.StandardDeviation);

    private static Proto.JointDistribution ToContract(JointDistribution joint) =>
        new()
        {
            First = joint.First,
            Second = joint.Second,
            Rows = { joint.Rows.Select(ToContract) },
        };

    private static JointDistribution FromContract(Proto.JointDistribution joint) =>
        new(
            joint.First,
            joint.Second,
            joint.Rows.ToArray(row => new JointRow(row.First, row.SecondMin, [.. row.Probabilities]))
        );

    private static Proto.JointRow ToContract(JointRow row) =>
        new()
        {
            First = row.First,
            SecondMin = row.SecondMin,
            Probabilities = { row.Probabilities },
        };

    private static Proto.SolutionDetails ToContract(SolutionDetails details)
    {
        var contract = new Proto.SolutionDetails
        {
            Status = (Proto.SolutionStatus)details.Status,
            Method = (Proto.SolutionMethod)details.Method,
            Explanation = details.Explanation,
            LostProbability = details.LostProbability,
            Warnings = { details.Warnings },
            Slow = { details.Slow },
            Order = details.Order,
            SlowStates = details.SlowStates,
            Steps = details.Steps,
            Runs = details.Runs,
            Window = { details.Window.Select(ToContract) },
            Attempts = { details.Attempts },
            Evidence = (int)details.Evidence,
        };
        if (details.ErrorEstimate is { } estimate)
            contract.ErrorEstimate = estimate;
        return contract;
    }

    private static SolutionDetails FromContract(Proto.SolutionDetails details) =>
        new(Known((SolutionStatus)details.Status), Known((SolutionMethod)details.Method), details.Explanation)
        {
            ErrorEstimate = details.HasErrorEstimate ? details.ErrorEstimate : null,
            LostProbability = details.LostProbability,
            Warnings = [.. details.Warnings],
            Slow = [.. details.Slow],
            Order = details.Order,
            SlowStates = details.SlowStates,
            Steps = details.Steps,
            Runs = details.Runs,
            Window = details.Window.ToArray(FromContract),
            Attempts = [.. details.Attempts],
            Evidence = (Evidence)details.Evidence,
        };
}
