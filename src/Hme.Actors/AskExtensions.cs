using Akka.Actor;

namespace Hme.Actors;

internal static class AskExtensions
{
    /// <returns>The answer, or null if none came in time.</returns>
    public static async Task<object?> TryAsk(this ICanTell receiver, object question, TimeSpan patience)
    {
        var answer = await Task.WhenAny(receiver.Ask(question, patience));
        return answer.IsCompletedSuccessfully ? await answer : null;
    }
}
