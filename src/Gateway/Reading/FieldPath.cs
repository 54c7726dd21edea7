using System.Globalization;
using System.Text;

namespace Minter.Gateway.Reading;

/// <summary>Where the reader stands in a request. It becomes text only for an error or a dropped field.</summary>
internal sealed class FieldPath
{
    private readonly List<(string? Name, int Index)> _steps = new(6);

    public void Enter(string name) => _steps.Add((name, 0));

    public void Enter(int index) => _steps.Add((null, index));

    public void Leave() => _steps.RemoveAt(_steps.Count - 1);

    /// <summary>As in <c>messages[2].content</c>.</summary>
    public override string ToString() => Build(withIndexes: true).ToString();

    /// <summary>A member of this place, as in <c>messages[].name</c>.</summary>
    public string Generalize(string name) =>
        _steps.Count == 0 ? name : Build(withIndexes: false).Append('.').Append(name).ToString();

    private StringBuilder Build(bool withIndexes)
    {
        var text = new StringBuilder();
        foreach (var (name, index) in _steps)
        {
            text.Append(
                name is null ? $"[{(withIndexes ? index.ToString(CultureInfo.InvariantCulture) : "")}]"
                : text.Length > 0 ? $".{name}"
                : name
            );
        }

        return text;
    }
}
