using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>Solves each reported species on the part of the network that feeds it, where no one part feeds them all.</summary>
internal static class SeparateParts
{
    public static Solution? TrySolve(SolveContext context)
    {
        var problem = context.Problem;
        if (context.Options.KeepSlowStates || Groups(problem) is not { Count: > 1 } groups)
            return null;
        var answers = new List<Solution>();
        foreach (var (part, names) in groups)
        {
            bool hasJoint = problem.Joint.Length > 0 && ReferenceEquals(part, groups[0].Part);
            var own = context.For(
                new Problem(
                    part.Network,
                    problem.Times,
                    names,
                    hasJoint ? problem.JointPair : null,
                    part.Restrict(problem.Start)
                )
            );
            own.LeavesSamplingToCaller = true;
            own.Derivatives = context.Derivatives;
            var answer =
                context.Options.Method == SolveMethod.Exact || problem.AsksForLimit
                    ? Automatic.Solve(own)
                    : Automatic.TrySolve(own);
            if (answer is null)
            {
                context.Failure = own.Failure;
                break;
            }
            answers.Add(answer);
        }

        // The whole is no easier than its parts, so only paths are left to try.
        context.IsSplit = true;
        return answers.Count == groups.Count ? SolutionJoin.OverSpecies(answers, problem.Reported) : null;
    }

    /// <summary>The largest parts, each with the species that it serves. The joint's part comes first.</summary>
    private static List<(Subnetwork Part, List<string> Names)> Groups(Problem problem)
    {
        var parts = new List<Subnetwork>(
            Array.ConvertAll(problem.Reported, name => new Subnetwork(problem.Network, [name]))
        );
        var groups = new List<(Subnetwork Part, List<string> Names)>();
        if (problem.Joint.Length > 0)
            groups.Add((new(problem.Network, problem.Joint), []));
        while (parts.Count > 0)
        {
            var largest = parts[0];
            foreach (var part in parts)
                largest = part.Size > largest.Size ? part : largest;
            parts.Remove(largest);

            // A constant is served by any part.
            int home = groups.FindIndex(group => group.Part.Contains(largest) || largest.Species.Length == 0);
            if (home >= 0)
                groups[home].Names.Add(largest.Names[0]);
            else if (problem.Joint.Length > 0 && largest.Contains(groups[0].Part) && problem.Counters.Length == 0)
                groups[0] = (largest, [.. groups[0].Names, largest.Names[0]]);
            else
                groups.Add((largest, [largest.Names[0]]));
        }
        if (groups[0].Names.Count == 0)
            groups[0].Names.Add(problem.Reported[0]);
        return groups;
    }
}
