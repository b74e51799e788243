// Does what the editor does once it has compiled the scripts in a project's Editor folders.
using System.Linq;
using System.Reflection;
using UnityEditor;

static class Startup
{
    static void Main()
    {
        var methods = Assembly.GetExecutingAssembly().GetTypes()
            .SelectMany(type => type.GetMethods(BindingFlags.Static | BindingFlags.NonPublic));
        foreach (MethodInfo method in methods)
            if (method.IsDefined(typeof(InitializeOnLoadMethodAttribute)))
                method.Invoke(null, null);
        EditorApplication.delayCall();
    }
}
