using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>Hands out paths, and takes their states at the output times.</summary>
internal interface IPathRecorder
{
    /// <summary>The number of the next path to run, or −1.</summary>
    long NextPath();

    void Record(long path, int output, double[] state);
}

/// <summary>One thread's paths, one in each lane. Generated code makes the jumps; this class serves the lanes that stop.</summary>
internal sealed unsafe class PathBatch
{
    /// <summary>A path that needs more steps than this is taken to explode.</summary>
    public const long MaxSteps = 4_000_000_000;

    private const int PaceSteps = 1 << 20;
    private const int Lanes = CompiledSampler.Lanes;

    private readonly CompiledSampler sampler;
    private readonly IPathRecorder owner;
    private readonly RandomLanes random = new(Lanes);
    private readonly StartSampler start;
    private readonly AlignedBuffer memory;
    private readonly double** buffers;
    private readonly Lane[] lanes = new Lane[Lanes];
    private readonly double[] state;
    private int running;

    public PathBatch(CompiledSampler sampler, IPathRecorder owner)
    {
        (this.sampler, this.owner, start, state) = (
            sampler,
            owner,
            new(sampler.Problem),
            new double[sampler.Variables]
        );
        int half = (sampler.Variables + 1) * Lanes,
            inputs = sampler.InputCount * Lanes,
            flags = 8 * (1 + sampler.Network.Reactions.Length);
        memory = new((2 * half) + inputs + flags + 4);
        buffers = (double**)(memory.Start + (2 * half) + inputs + flags);
        buffers[CompiledSampler.Before] = memory.Start;
        buffers[CompiledSampler.After] = memory.Start + half;
        buffers[CompiledSampler.Inputs] = memory.Start + (2 * half);
        buffers[CompiledSampler.Flags] = memory.Start + (2 * half) + inputs;
        for (int lane = 0; lane < Lanes; lane++)
        {
            lanes[lane] = new();
            running++;
            Launch(lane);
        }
    }

    /// <summary>Steps taken, each of which served every lane.</summary>
    public long Steps { get; private set; }

    public bool IsDone => running == 0;

    /// <summary>The share of the run that each running path has done, summed.</summary>
    public double PathsInFlight
    {
        get
        {
            double sum = 0;
            for (int lane = 0; lane < Lanes; lane++)
                sum += lanes[lane].Path < 0 ? 0 : Variable(sampler.Variables, lane) / sampler.Problem.End;
            return sum;
        }
    }

    /// <summary>Whether some path met a state in which this reaction's law was positive but its reactants were short.</summary>
    public bool WasBlocked(int reaction) =>
        Vector512.Load(buffers[CompiledSampler.Flags] + (8 * (1 + reaction))) != Vector512<double>.Zero;

    /// <summary>Takes up to <paramref name="count"/> steps.</summary>
    public void Advance(int count)
    {
        for (long last = Steps + count; Steps < last && running > 0; )
        {
            Steps += Jump((int)(last - Steps));
            for (int lane = 0; lane < Lanes; lane++)
            {
                if (Input(CompiledSampler.Status, lane) != 0 && lanes[lane].Path >= 0)
                    Attend(lane, (LaneStatus)Input(CompiledSampler.Status, lane));
            }
        }
        for (int lane = 0; lane < Lanes; lane++)
        {
            if (lanes[lane].Path >= 0 && Steps - lanes[lane].LastCheck >= PaceSteps)
                CheckPace(lanes[lane], Variable(sampler.Variables, lane));
        }
    }

    /// <summary>A path that slows down, at a pace far beyond the limit, is not waited for.</summary>
    private void CheckPace(Lane lane, double time)
    {
        double gain = time - lane.CheckedTime;
        if (
            Steps - lane.FirstStep > MaxSteps
            || (gain <= lane.Gain && (sampler.Problem.End - time) * PaceSteps > 100.0 * MaxSteps * gain)
        )
        {
            throw new SolveException(
                FormattableString.Invariant(
                    $"A path needs more than {MaxSteps} jumps: near time {time:G4} its counts grow without bound, or its reactions are too fast to simulate. Choose a shorter --time; for fast reactions, name the slow species in --slow of solve."
                )
            );
        }
        (lane.LastCheck, lane.CheckedTime, lane.Gain) = (Steps, time, gain);
    }

    /// <summary>Steps until some lane needs attention, and returns the number of steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Jump(int count)
    {
        double* inputs = buffers[CompiledSampler.Inputs],
            flags = buffers[CompiledSampler.Flags];
        Vector512<double>.Zero.Store(flags);
        int steps = 0,
            normals = sampler.Normals,
            planes = sampler.InputCount;
        while (steps < count && Vector512.Load(flags) == Vector512<double>.Zero)
        {
            random.Draw(inputs + (CompiledSampler.Uniform * Lanes), inputs + (CompiledSampler.Exponential * Lanes));
            for (int plane = normals; plane < planes; plane += 2)
                random.DrawNormals(inputs + (plane * Lanes), inputs + ((plane + 1) * Lanes));
            sampler.Step.Run(buffers, Lanes);
            double* after = buffers[CompiledSampler.After];
            buffers[CompiledSampler.After] = buffers[CompiledSampler.Before];
            buffers[CompiledSampler.Before] = after;
            steps++;
        }
        return steps;
    }

    private ref double Variable(int variable, int lane) =>
        ref buffers[CompiledSampler.Before][(variable * Lanes) + lane];

    private ref double Input(int plane, int lane) => ref buffers[CompiledSampler.Inputs][(plane * Lanes) + lane];

    /// <summary>Puts the next path that outlasts time 0 in a lane, or parks the lane behind a negative horizon.</summary>
    private void Launch(int index)
    {
        var lane = lanes[index];
        while ((lane.Path = owner.NextPath()) >= 0)
        {
            ulong seed = random.Seed(index, sampler.Options.Seed, lane.Path);
            start.Draw(seed, state);
            lane.Random.Restart(seed);
            lane.Delayed.Clear();
            (lane.Output, lane.FirstStep, lane.Triggers) = (
                0,
                Steps,
                EventCascade.Triggers(sampler.Network, state, null)
            );
            (lane.LastCheck, lane.CheckedTime, lane.Gain) = (Steps, 0, -1);
            if (Settle(index, 0))
                return;
        }
        Input(CompiledSampler.Horizon, index) = -1;
        running--;
    }

    private void Attend(int lane, LaneStatus attention)
    {
        for (int i = 0; i < state.Length; i++)
            state[i] = Variable(i, lane);
        double time = Variable(sampler.Variables, lane);
        if (attention == LaneStatus.Fault)
            CheckLaws(time);
        if (!Settle(lane, time))
            Launch(lane);
    }

    private void CheckLaws(double time)
    {
        var (network, counts) = (sampler.Network, (double[])state.Clone());
        for (int i = 0; i < network.Species.Length; i++)
            counts[i] = Math.Max(0, counts[i]);
        foreach (var reaction in network.Reactions)
        {
            if (
                (sampler.Diffuses || reaction.CanFire(counts))
                && !Counts.IsPropensity(reaction.Law.Evaluate(counts, time))
            )
                throw new ModelException(Counts.BadPropensity(network, reaction, counts, time));
        }
        throw new ModelException(
            FormattableString.Invariant($"A propensity overflows or is not a number near time {time:G6}.")
        );
    }

    /// <summary>Fires events, records outputs and sets the next horizon. Returns false once the path has ended.</summary>
    private bool Settle(int index, double time)
    {
        var (lane, times) = (lanes[index], sampler.Problem.Times);
        if (EventCascade.Fire(sampler.Network, state, lane.Triggers, time, lane.Sample, lane.Delayed) is { } fault)
            throw new ModelException(fault);
        if (time >= times[lane.Output])
            owner.Record(lane.Path, lane.Output++, state);
        if (lane.Output == times.Length)
            return false;
        double horizon = Math.Min(times[lane.Output], sampler.Timeline.NextStop(time));
        foreach (var firing in lane.Delayed)
            horizon = Math.Min(horizon, firing.Due);
        if (sampler.MixedTriggers.Length > 0)
            horizon = Math.Min(horizon, NextMixedSwitch(time, horizon));
        Input(CompiledSampler.Horizon, index) = sampler.Thinned.Length > 0 ? Bound(index, time, horizon) : horizon;
        for (int i = 0; i < state.Length; i++)
            Variable(i, index) = state[i];
        Variable(sampler.Variables, index) = time;
        for (int e = 0; e < lane.Triggers.Length; e++)
            Input(CompiledSampler.Triggers + e, index) = lane.Triggers[e] ? 1 : 0;
        return true;
    }

    private double NextMixedSwitch(double time, double horizon) =>
        new Timeline(
            Array.ConvertAll(sampler.MixedTriggers, trigger => trigger.Substitute(i => state[i])),
            horizon,
            time
        ).NextSwitch(time);

    /// <summary>Bounds the drifting laws on a box about the counts, shrinking it and the horizon until few trials would be wasted. Returns the horizon.</summary>
    private double Bound(int lane, double time, double horizon)
    {
        const int MaxHalvings = 60;
        const int WastedTrials = 100;
        const int LooseRoom = 8;
        var (low, high) = ((double[])state.Clone(), (double[])state.Clone());
        for (int halvings = 0; ; halvings++, horizon = Math.Max(Math.BitIncrement(time), time + ((horizon - time) / 2)))
        {
            for (int b = 0; b < sampler.Boxed.Length; b++)
            {
                int i = sampler.Boxed[b];
                double room =
                    !sampler.IsBoxTight[b] ? LooseRoom + state[i]
                    : halvings < 3 ? 2 + (state[i] / 8)
                    : 0;
                low[i] = Input(sampler.Boxes + (2 * b), lane) = Math.Max(0, state[i] - room);
                high[i] = Input(sampler.Boxes + (2 * b) + 1, lane) = state[i] + room;
            }
            double excess = 0;
            for (int r = 0; r < sampler.Thinned.Length; r++)
            {
                var (reaction, drifting, steady) = sampler.Thinned[r];
                var range = Interval.Of(drifting, low, high, new(time, Math.BitDecrement(horizon)));
                double bound = reaction.CanFire(high) ? Math.Max(Math.Abs(range.Low), Math.Abs(range.High)) : 0;
                double scale = Math.Abs(steady.Evaluate(high, time));
                Input(sampler.Bounds + r, lane) = bound;
                excess +=
                    Math.Max(0, bound - (3 * Math.Abs(drifting.Evaluate(state, time))))
                    * (double.IsFinite(scale) ? scale : 1);
            }
            if (excess * (horizon - time) < WastedTrials)
                return horizon;
            if (halvings == MaxHalvings)
                CheckLaws(time);
        }
    }

    private sealed class Lane
    {
        public Lane() => Sample = draw => draw.Sample(Random);

        public PathRandom Random { get; } = new();

        public Func<Draw, double> Sample { get; }

        /// <summary>The firings that wait for their delay to pass.</summary>
        public List<Firing> Delayed { get; } = [];

        public long Path { get; set; }

        public long FirstStep { get; set; }

        public long LastCheck { get; set; }

        public double CheckedTime { get; set; }

        /// <summary>The time gained between the last two checks.</summary>
        public double Gain { get; set; }

        public int Output { get; set; }

        public bool[] Triggers { get; set; } = [];
    }
}
