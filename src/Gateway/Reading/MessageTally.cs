using System.Runtime.InteropServices;

namespace Minter.Gateway.Reading;

/// <summary>What the messages of a request make a chat template write more than once.</summary>
internal sealed class MessageTally
{
    /// <summary>Enough to tell most questions apart.</summary>
    private const int FirstLetters = 32;

    /// <summary>The texts of the user's messages, with an empty place before each message. Null once they do not matter.</summary>
    private List<Range>? _questions = [];

    /// <summary>A template writes the name of a call again before each of its results.</summary>
    public long LongestCallName { get; set; }

    public void AddQuestion() => _questions?.Add(default);

    public void AddQuestionText(Range text) => _questions?.Add(text);

    /// <summary>Takes back a message that turned out to hold only results.</summary>
    public void RemoveQuestion() => _questions?.RemoveAt(_questions.Count - 1);

    public void IgnoreQuestions() => _questions = null;

    /// <summary>
    /// Mistral's templates write all tools before each question that equals the last one. Servers join and trim texts first, so spaces
    /// make no difference here.
    /// </summary>
    public long RepeatsOfLastQuestion(ReadOnlySpan<byte> body)
    {
        ReadOnlySpan<Range> earlier = CollectionsMarshal.AsSpan(_questions);
        if (earlier.Count(default(Range)) < 2)
        {
            return 0;
        }

        var last = TakeLast(ref earlier);
        var start = Hash(body, last, FirstLetters);
        int? whole = null;
        var repeats = 0L;
        while (!earlier.IsEmpty)
        {
            var question = TakeLast(ref earlier);
            var isSame =
                Hash(body, question, FirstLetters) == start
                && Hash(body, question, int.MaxValue) == (whole ??= Hash(body, last, int.MaxValue));
            repeats += isSame ? 1 : 0;
        }

        return repeats;
    }

    private static ReadOnlySpan<Range> TakeLast(scoped ref ReadOnlySpan<Range> questions)
    {
        var start = questions.LastIndexOf(default(Range));
        var texts = questions[(start + 1)..];
        questions = questions[..start];
        return texts;
    }

    private static int Hash(ReadOnlySpan<byte> body, ReadOnlySpan<Range> texts, int letters)
    {
        var hash = new HashCode();
        foreach (var place in texts)
        {
            var text = body[place];
            while (!text.IsEmpty && letters > 0)
            {
                if (JsonText.Next(ref text) is > ' ' and var letter)
                {
                    hash.Add(letter);
                    letters--;
                }
            }
        }

        return hash.ToHashCode();
    }
}
