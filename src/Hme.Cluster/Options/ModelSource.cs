using System.CommandLine;

namespace Hme.Cluster.Options;

/// <summary>A model as it travels to a worker or waits for <c>hme resume</c>: its text, and the options that read it.</summary>
internal sealed record ModelSource(string Name, string Text, string[] Arguments)
{
    public ReactionNetwork Read()
    {
        var options = new ModelOptions();
        var command = new Command("model");
        options.AddTo(command);
        var line = command.Parse(["text", .. Arguments], new ParserConfiguration { ResponseFileTokenReplacer = null });
        return ReactionNetwork.Read(Text, Name, options.Options(line));
    }
}
