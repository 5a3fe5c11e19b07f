using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Cluster.Options;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Solving;

/// <summary>Every kind of batch that the program computes. A definition holds the model's text, so a worker reads no file.</summary>
internal static class Batches
{
    /// <summary>The start of a definition, which the command completes with its own kind.</summary>
    public static Proto.Question Question(ModelSource model, SolveOptions options) =>
        new()
        {
            ModelName = model.Name,
            ModelText = model.Text,
            ModelArguments = { model.Arguments },
            Options = (options with { Threads = null }).ToContract(),
        };

    /// <exception cref="ModelException">The definition cannot be used.</exception>
    public static IBatchJob Open(byte[] definition)
    {
        var question = StoredEnvelope.Unpack<Proto.Question>(definition);
        var network = new ModelSource(question.ModelName, question.ModelText, [.. question.ModelArguments]).Read();
        var options = question.Options.Required().FromContract();
        ModelValidation.Check(network, options with { Before = null });
        return question switch
        {
            { Sweep: { } sweep } => new SweepJob(network, options, sweep),
            { Fit: { } fit } => new FitJob(network, options, fit),
            _ => throw new ModelException("This release of hme does not know that kind of batch."),
        };
    }
}
